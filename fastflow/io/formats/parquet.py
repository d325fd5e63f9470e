"""A Parquet file as a table."""

from typing import Any

import numpy as np

from ...extras import arrow
from ...problem.limits import require_memory
from ..notes import Notes
from ..source import Source
from ..tables.table import Table


def is_parquet(source: Source) -> bool:
    return source.content.startswith(b"PAR1")


def parquet_table(source: Source, notes: Notes) -> Table:
    pa = arrow()
    try:
        file = arrow(".parquet").ParquetFile(pa.BufferReader(source.content))
        require_memory(
            8 * file.metadata.num_rows * file.metadata.num_columns, f"reading {source.name}"
        )
        table = file.read(use_threads=False)
        table.validate(full=True)
        names = table.column_names
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise source.error(f"the Parquet file is damaged or cut short ({error})") from None
    columns = [_plainly_typed(column) for column in table.columns]
    for name, values in _range_indexes(table):
        names, columns = [*names, name], [*columns, pa.chunked_array([values])]
    return Table(
        source=source,
        notes=notes,
        names=names,
        columns=columns,
        lines=np.arange(1, table.num_rows + 1),
        origin="parquet",
        stored_types={field.name: field.type for field in table.schema},
    )


def _plainly_typed(column: Any) -> Any:
    """Without dictionaries and views, which few of Arrow's functions take."""
    pa = arrow()
    kind = column.type.value_type if pa.types.is_dictionary(column.type) else column.type
    kind = pa.large_string() if str(kind) == "string_view" else kind
    try:
        return column.cast(kind)
    except pa.ArrowNotImplementedError:
        return pa.chunked_array([column.to_pylist()], kind)


def _range_indexes(table: Any) -> list[tuple[str, np.ndarray]]:
    """pandas stores an evenly spaced index as three numbers in the metadata, not as a column."""
    try:
        indexes = (table.schema.pandas_metadata or {}).get("index_columns", [])
        ranges = [
            (index["name"], range(index["start"], index["stop"], index["step"]))
            for index in indexes
            if isinstance(index, dict)
        ]
        return [
            (str(name or "__index_level_0__"), np.arange(steps.start, steps.stop, steps.step))
            for name, steps in ranges
            if len(steps) == table.num_rows and (name or steps != range(len(steps)))
        ]
    except (ValueError, KeyError, TypeError, AttributeError, OverflowError):  # it is not pandas'
        return []
