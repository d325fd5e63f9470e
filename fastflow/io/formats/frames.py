"""A pandas, Polars or Arrow frame as the Parquet file that it would be saved as."""

from typing import Any

from ...errors import InputError
from ...extras import arrow


def is_frame(value: Any) -> bool:
    return hasattr(type(value), "columns")


def as_parquet(frame: Any, name: str) -> bytes:
    pa = arrow()
    try:
        table = frame.to_arrow() if hasattr(frame, "to_arrow") else pa.table(frame)
        file = pa.BufferOutputStream()
        arrow(".parquet").write_table(table, file, compression="none", use_dictionary=False)
    except (pa.ArrowException, ValueError, TypeError) as error:
        raise InputError(
            f"{name} cannot be read as a table: {'; '.join(map(str, error.args))}"
        ) from None
    return file.getvalue().to_pybytes()
