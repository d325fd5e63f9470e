"""Dependencies that are imported only when a feature needs them."""

import importlib
from typing import Any

from .errors import FastflowError
from .kernels import loading


class MissingExtraError(FastflowError, ImportError):
    """The message says what to install."""


def require(module: str, extra: str | None, feature: str) -> Any:
    """With no `extra`, a plain install has the module."""
    try:
        with loading:
            return importlib.import_module(module)
    except ImportError as error:
        target = f'"fastflow-solver[{extra}]"' if extra else "fastflow-solver"
        package = module.partition(".")[0]
        raise MissingExtraError(f"{feature} needs {package}: run pip install {target}") from error


def arrow(module: str = "") -> Any:
    return require(f"pyarrow{module}", None, "reading or writing a table")
