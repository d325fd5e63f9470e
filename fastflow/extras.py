"""Optional dependencies, imported when a feature needs them."""

import importlib
from typing import Any

from .errors import FastflowError
from .kernels import loading


class MissingExtraError(FastflowError, ImportError):
    """The message says what to install."""


def require(module: str, extra: str, feature: str) -> Any:
    try:
        with loading:
            return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise MissingExtraError(
            f"{feature} needs {package}: run 'pip install {package}', "
            f"or install fastflow with its {extra!r} extra"
        ) from error
