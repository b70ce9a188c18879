"""Keeps what JAX compiles between runs. Only the command does this: the library leaves JAX's settings alone."""

import os
import platform

from platformdirs import user_cache_path


def keep_compiled_code() -> None:
    """Call it before JAX is imported. Workers and the notebooks' kernels inherit it."""
    if "JAX_COMPILATION_CACHE_DIR" in os.environ:
        return
    # The code suits one processor, and the machines of a cluster share a home folder.
    folder = user_cache_path("irplab") / f"jax-{platform.node()}"
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError:
        return
    if os.access(folder, os.W_OK):
        os.environ["JAX_COMPILATION_CACHE_DIR"] = str(folder)
        os.environ.setdefault("JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS", "0.02")
