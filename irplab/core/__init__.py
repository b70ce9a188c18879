"""The contract: a model, its problem, a method, a run and a result. Nothing here knows any one model."""
