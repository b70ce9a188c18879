"""Double precision in JAX, without touching the user's own settings."""

from contextlib import AbstractContextManager
from importlib import import_module
from typing import Any

# For what is NumPy's array or a plain number outside a jitted function, and JAX's inside. They have no common type.
Array = Any


def double_precision() -> AbstractContextManager[object]:
    """Return a context in which JAX computes with 64 bits. Arrays that leave it fall back to 32, so return NumPy's."""
    import jax

    # The last JAX for Intel Macs has this under another name.
    home = jax if hasattr(jax, "enable_x64") else import_module("jax.experimental")
    return home.enable_x64(True)
