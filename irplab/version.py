"""The version, which the build takes from git."""

from importlib import metadata

try:
    __version__ = metadata.version("irplab")
except metadata.PackageNotFoundError:  # a copy of the folder that was never installed
    __version__ = "0+unknown"
