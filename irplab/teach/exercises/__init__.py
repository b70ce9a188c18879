"""The checks of the notebooks' exercises: a module for each model, and `start` for the first notebook."""

from irplab.teach.exercises.start import check_interval, check_shared_trip

__all__ = ["check_interval", "check_shared_trip"]
