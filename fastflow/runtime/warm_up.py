"""Compile every kernel ahead of its first use."""

import importlib
import pkgutil

from .. import kernels
from ..kernels import jit


def compile_all() -> int:
    """Returns the number of kernels."""
    for module in pkgutil.iter_modules(kernels.__path__):
        importlib.import_module(f"{kernels.__name__}.{module.name}")
    for load in jit.loaders:
        load()
    return len(jit.loaders)
