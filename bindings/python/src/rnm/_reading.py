"""Converts Python objects to the bytes, cells and option strings that the C library's reader takes."""

import ctypes
import datetime
import gzip
import numbers
import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._library import CONSTANTS, Handle, call, create, encoded, interruptibly
from .errors import InvalidArgumentError

When = float | str | datetime.date | datetime.timedelta | np.datetime64 | np.timedelta64
"""A time: years, a tenor such as "3M", a timedelta, or a date or datetime, which may be a string."""

Times = When | Iterable[When]
"""One time, or several."""

Source = Any
"""A path, an open file, bytes, a pandas or polars frame, a dict of arrays, or a list of frames."""

# Two parallel arrays: the address of each cell's string (0 for a numeric cell), and each cell's number.
_Cells = tuple[NDArray[np.uintp], NDArray[np.float64]]

# For options that are lists of records, the separator between the fields of a record.
_FIELD_SEPARATORS = {"dividends": ":", "events": ":", "rate": ":", "time_weights": "/"}


def as_text(value: object) -> str:
    """Formats one value for the library. A missing value becomes an empty string."""
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if value is None or value is np.ma.masked or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    if isinstance(value, datetime.timedelta | np.timedelta64):
        return _duration_text(value)
    if isinstance(value, np.datetime64):
        return "" if np.isnat(value) else str(value.astype("datetime64[s]"))
    if isinstance(value, numbers.Integral):
        return str(value)
    if isinstance(value, numbers.Real) and not isinstance(value, np.float32):
        return repr(float(value))
    return value.isoformat() if isinstance(value, datetime.date) else str(value)


def _duration_text(value: datetime.timedelta | np.timedelta64) -> str:
    """Formats a duration in days. Months and years have no fixed number of days, so they stay tenors."""
    if isinstance(value, datetime.timedelta):
        days = value / datetime.timedelta(1)
    elif np.isnat(value):
        return ""
    elif (unit := np.datetime_data(value.dtype)[0]) in ("M", "Y"):
        return f"{value.astype(np.int64)}{unit}"
    else:
        days = float(value / np.timedelta64(1, "D"))
    # The library has no negative tenor, but counts a negative number as expired.
    return np.format_float_positional(days, trim="-") + (" days" if days > 0 else "")


def read(source: Source, options: Mapping[str, Any]) -> Handle:
    """A builder with the quotes of the source."""
    content, name = _content(source)
    reader = create("reader", "reader_new")
    for option, value in {"name": name, "first_row": 0, **options}.items():
        if value is not None and (written := _option(option, value)):
            call("reader_set", reader, encoded(option), encoded(written))
    if isinstance(content, bytes):
        return interruptibly(lambda: create("builder", "reader_read", reader, content, len(content)))
    return interruptibly(lambda: _read_cells(reader, content))


def _option(name: str, value: Any) -> str:
    if isinstance(value, np.ndarray) and not value.ndim:
        return as_text(value[()])
    if isinstance(value, str) or not isinstance(value, Iterable):
        return as_text(value)
    separator, items = _FIELD_SEPARATORS.get(name), value
    if separator and hasattr(value, "columns"):
        items = zip(*(values for _, values in _columns(value)), strict=True)
    elif separator and hasattr(value, "items"):
        items = value if name == "events" and _is_series_of_dates(value) else value.items()
    return ",".join(_item(name, item) for item in items)


def _is_series_of_dates(value: Any) -> bool:
    """Whether it has dates as its values under row numbers, and not weights under dates."""
    return hasattr(value, "index") and value.index.dtype.kind in "iu" and value.dtype.kind not in "fiu"


def _item(name: str, item: Any) -> str:
    """One item of a list: a value, or the fields of a record. An event may lack its weight."""
    if name not in _FIELD_SEPARATORS or isinstance(item, str) or not isinstance(item, Iterable):
        return as_text(item)
    fields = [as_text(field) for field in item]
    if name == "events" and fields[1:] in ([""], ["nan"]):
        fields.pop()
    return _FIELD_SEPARATORS[name].join(fields)


def _content(source: Source) -> tuple[bytes | list[Any], str | None]:
    """The bytes or the tables of a source, and its name. Reads one byte past the size limit, to trigger its error."""
    read_limit = CONSTANTS["MAX_BYTES"] + 1
    if isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        with gzip.open(path) if path.suffix.lower() == ".gz" else path.open("rb") as file:
            return file.read(read_limit), path.name
    if isinstance(source, bytes | bytearray | memoryview):
        return bytes(source), None
    if hasattr(source, "collect_schema") and hasattr(source, "collect"):
        return [source.collect()], None
    if hasattr(source, "to_pydict"):
        return [source.to_pydict()], None
    if isinstance(source, Mapping) or hasattr(source, "columns"):
        return [source], None
    if hasattr(source, "read"):
        content, name = source.read(read_limit), getattr(source, "name", None)
        return content.encode() if isinstance(content, str) else content, name if isinstance(
            name, str
        ) else None
    if isinstance(source, list | tuple) and source and all(hasattr(each, "columns") for each in source):
        return list(source), None
    raise InvalidArgumentError(
        f"the source must be a path, a file, bytes, a frame, a dict of arrays or a list of frames, "
        f"but is a {type(source).__name__}"
    )


def _columns(table: Any) -> list[tuple[object, Any]]:
    """The names and the values of a table's columns, with the levels of a pandas index first."""
    if isinstance(table, Mapping):
        return list(table.items())
    if not hasattr(table, "iloc"):
        return [(name, table[name]) for name in table.columns]
    levels = [table.index.get_level_values(level) for level in range(table.index.nlevels)]
    kept = [level for level in levels if _holds_data(level, table.columns)]
    return [(level.name, level) for level in kept] + list(table.items())


def _holds_data(level: Any, names: Any) -> bool:
    """Whether a level of an index holds data, and not a copy of a column or the row numbers of a filtered frame."""
    if level.name is not None:
        return level.name not in list(names)
    if level.dtype.kind not in "iu":
        return True
    # An unnamed integer index is the row axis of a matrix if every column name is a strike or a time, and neither
    # axis contains 0.
    is_label = (re.search(r"\d", as_text(_header(name))) and name != 0 for name in names)
    return all(is_label) and 0 not in level


class _Texts(dict[str, ctypes.Array[ctypes.c_char]]):
    """Keeps one C string alive for each distinct text while the library reads the cells."""

    def cells(self, values: Any) -> _Cells:
        array = np.asarray(values) if not isinstance(values, list | tuple) else np.array(values, dtype=object)
        if array.ndim > 1:
            raise InvalidArgumentError(
                f"a column must have one dimension, but one has the shape {array.shape}"
            )
        if array.dtype.kind in "fiu":
            # A single-precision 0.7 means 0.7.
            wide = (array.astype(str) if array.dtype == np.float32 else array).astype(np.float64)
            return np.zeros(array.size, np.uintp), np.where(np.ma.getmask(values), np.nan, wide).ravel()
        # Converting through NumPy would drop the time zones.
        items = values.to_list() if hasattr(values, "to_list") else list(array.ravel())
        if np.ma.isMaskedArray(values):
            items = list(values.ravel())
        are_numbers = [isinstance(item, float) or type(item) is int for item in items]
        pairs = list(zip(items, are_numbers, strict=True))
        addresses = [0 if is_number else self.address(as_text(item)) for item, is_number in pairs]
        return np.array(addresses, np.uintp), np.array(
            [item if is_number else 0 for item, is_number in pairs], float
        )

    def address(self, text: str) -> int:
        if text not in self:
            self[text] = ctypes.create_string_buffer(encoded(text))
        return ctypes.addressof(self[text])


def _header(name: object) -> object:
    """A column's header. Joins pandas' multi-row headers, and drops its "Unnamed: " placeholders."""
    parts = [
        part
        for part in (name if isinstance(name, tuple) else [name])
        if not str(part).startswith("Unnamed: ")
    ]
    return parts[0] if len(parts) == 1 else " ".join(map(as_text, parts))


def _read_cells(reader: Handle, tables: list[Any]) -> Handle:
    """Several tables follow each other, each under its own header. A single value stands for a whole column."""
    texts, named = _Texts(), [_columns(table) for table in tables]
    width, blocks = max(map(len, named)), []
    for columns in named:
        cells = [texts.cells(values) for _, values in columns]
        lengths = {len(part[0]) for part in cells} - {1} or {1}
        if len(lengths) > 1:
            raise InvalidArgumentError(f"the columns differ in length: {sorted(lengths)}")
        shape = (1 + lengths.pop(), width)
        block = np.zeros(shape, np.uintp), np.full(shape, np.nan)
        for kind, header in enumerate(texts.cells([_header(name) for name, _ in columns])):
            block[kind][0, : len(columns)] = header
            for column, part in enumerate(cells):
                block[kind][1:, column] = part[kind]
        blocks.append(block)
    addresses, values = (np.concatenate(parts) for parts in zip(*blocks, strict=True))
    return create("builder", "reader_read_cells", reader, addresses.ctypes, values.ctypes, *values.shape)
