"""For the notebooks: handing them out, and their widgets."""
