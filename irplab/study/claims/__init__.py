"""What each paper claims, recomputed. A module has the `EXPERIMENTS` of one model, and `rule` judges them."""
