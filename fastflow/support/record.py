"""How problems and results print."""

from dataclasses import fields
from typing import Any, Self


class Record:
    """Prints arrays by their shape alone, and leaves out what is not set."""

    @classmethod
    def _of(cls, **values: Any) -> Self:
        """Fields left out must have plain defaults. A frozen dataclass is far slower to fill."""
        record = object.__new__(cls)
        object.__setattr__(record, "__dict__", values)
        return record

    def __repr__(self) -> str:
        shown = []
        for field in fields(self):  # type: ignore[arg-type]
            value = getattr(self, field.name)
            if field.repr and value is not None and value is not field.default:
                shown.append(f"{field.name}={_short(value)}")
        return f"{type(self).__name__}({', '.join(shown)})"


def _short(value: Any) -> str:
    if shape := getattr(value, "shape", None):
        return f"<{' x '.join(map(str, shape))}>"
    if hasattr(value, "__len__") and not isinstance(value, str) and getattr(value, "ndim", 1) > 0:
        return f"<{len(value)}>"
    return repr(value)
