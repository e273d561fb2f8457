"""Sources whose cells have types: DataFrames and Parquet."""

from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from chainsim.base.errors import InputError
from chainsim.data.calendar import as_written
from chainsim.data.cells.grid import STORED_NUMBER, Grid, check_shape, grid_of
from chainsim.data.limits import MOST_BYTES, check_limit

EXACT = 2**53
"""A float beyond this has lost digits, and is not written as if it had them."""


def as_text(value: Any) -> str:
    """A typed cell as it would be written, so that every source is read by the same rules."""
    if isinstance(value, str):
        return value.replace(STORED_NUMBER, "")
    if isinstance(value, Decimal) and value.is_finite() and value == value.to_integral_value():
        return f"{value.to_integral_value():f}"
    if isinstance(value, float | np.floating | Decimal):
        number = float(value)
        if number.is_integer() and abs(number) <= EXACT:
            return str(int(number))
        return "" if number != number else f"{STORED_NUMBER}{number!r}"
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, pd.Period):
        value = value.start_time
    if isinstance(value, datetime):
        text = as_written(value.replace(tzinfo=None, microsecond=0))
        return text + "Z" * (":" in text and value.tzname() == "UTC")
    if isinstance(value, bytes):
        return as_text(value.decode(errors="replace"))
    return value.isoformat() if isinstance(value, date) else str(value)


def encoded(texts: list[str]) -> Any:
    try:
        return pa.array(texts, pa.large_string()).dictionary_encode()
    except UnicodeError:  # Half a character, which may well be in a column that is not needed.
        return encoded([text.encode(errors="backslashreplace").decode() for text in texts])


def read_frame(frame: pd.DataFrame) -> Grid:
    """The names are line 1. An index counts as a column, unless it only numbers the rows."""
    columns: list[tuple[Any, Any]] = [
        (name, frame.iloc[:, at]) for at, name in enumerate(frame.columns)
    ]
    index = frame.index
    if index.name is not None or index.dtype.kind not in "iu":
        levels = [pd.Series(index.get_level_values(at)) for at in range(index.nlevels)]
        kept = [level for level in levels if level.name is None or level.name not in frame.columns]
        columns = [*((level.name, level) for level in kept), *columns]
    if not columns:
        raise InputError("it has no columns; give a header, then the rows under it")
    check_shape(height := len(frame) + 1, len(columns))
    parts = []
    for name, values in columns:
        if isinstance(name, tuple):  # Of a pivot table: ("sales", "a").
            name = name[-1] if name[-1] != "" else name[0]
        parts += [encoded([as_text(name)]), _cells(values)]
    lines = np.arange(1, height + 1, dtype=np.int32)
    return grid_of(parts, np.full(height, len(columns), np.int32), lines, by_column=True)


def _cells(values: "pd.Series[Any]") -> Any:
    if values.dtype == object and pd.api.types.infer_dtype(values) != "string":
        return encoded([as_text(value) for value in values])
    try:
        codes, distinct = pd.factorize(values, use_na_sentinel=False)
    except (TypeError, UnicodeError, pa.ArrowException):  # Lists and their like.
        return encoded([as_text(value) for value in values])
    if values.dtype in (np.float32, np.float64):
        texts = _numbers(distinct.to_numpy())
    else:
        texts = encoded([as_text(value) for value in distinct]).dictionary_decode()
    return pa.DictionaryArray.from_arrays(codes.astype(np.int32), texts)


def _numbers(numbers: Any) -> Any:
    """`as_text` for many floats at once."""
    whole = (np.abs(numbers) <= EXACT) & (numbers == np.trunc(numbers))
    integers = pa.array(np.where(whole, numbers, 0).astype(np.int64)).cast(pa.string())
    fractions = pa.array(numbers, from_pandas=True).cast(pa.string())
    marked = pc.binary_join_element_wise(STORED_NUMBER, fractions, "")
    return pc.if_else(whole, integers, marked).fill_null("")


def read_parquet(raw: bytes) -> Grid:
    """Column by column, so that neither stored Python objects nor pandas' notes are ever run."""
    import pyarrow.parquet as pq

    try:
        about = pq.read_metadata(pa.BufferReader(raw))
        groups = [about.row_group(at) for at in range(about.num_row_groups)]
        check_shape(max(about.num_rows, sum(each.num_rows for each in groups)), about.num_columns)
        check_limit(sum(each.total_byte_size for each in groups), MOST_BYTES, "bytes when unpacked")
        flat = [field.name for field in about.schema.to_arrow_schema() if not field.type.num_fields]
        table = pq.ParquetFile(pa.BufferReader(raw), read_dictionary=flat).read(flat, False)
        columns = [_from_arrow(*each) for each in zip(table.schema, table.columns, strict=True)]
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, OverflowError, LookupError) as error:
        reason = str(error).partition("\n")[0][:100]
        raise InputError(f"it is a damaged Parquet file ({reason}); export it again") from None
    index = [each for each in columns if str(each.name).startswith("__index_level_")]
    unnamed = [each.rename("") for each in index if each.dtype.kind not in "iu"]
    named = [each for each in columns if not str(each.name).startswith("__index_level_")]
    return read_frame(pd.concat([*unnamed, *named], axis=1) if named else pd.DataFrame())


def _from_arrow(field: Any, values: Any) -> "pd.Series[Any]":
    """A column that cannot be converted says so in each cell, and stops the file only if used."""
    kind = getattr(field.type, "extension_name", None)
    kind = kind or (field.metadata or {}).get(b"ARROW:extension:name")
    with suppress(pa.ArrowException, ValueError, OverflowError, LookupError, TypeError):
        values.validate(full=True)
        if kind == "arrow.uuid":
            return pd.Series(values.to_pylist(), name=field.name, dtype=object)
        if pa.types.is_integer(field.type) and values.null_count and not kind:
            values = values.cast(pa.string())  # pandas would round them to floats.
        if pa.types.is_timestamp(field.type) or pa.types.is_date(field.type):
            pc.min_max(values).as_py()  # Python has no year beyond 9999.
        if kind in (None, "pandas.period"):
            return pd.Series(values.to_pandas(), name=field.name)
    return pd.Series(f"({field.name} has a type of its own)", range(len(values)), name=field.name)
