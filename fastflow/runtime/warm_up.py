"""Compile every kernel ahead of its first use."""

import importlib
import pkgutil

from .. import kernels
from ..kernels.compiler import jit


def compile_all() -> int:
    """Returns the number of kernels."""
    for module in pkgutil.walk_packages(kernels.__path__, f"{kernels.__name__}."):
        importlib.import_module(module.name)
    for load in jit.loaders:
        load()
    return len(jit.loaders)
