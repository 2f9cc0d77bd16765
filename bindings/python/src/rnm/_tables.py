"""Converts the C library's tables to data frames."""

from importlib import import_module
from importlib.util import find_spec
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ._library import CONSTANTS, name_of, read_array, text

Columns = dict[str, NDArray[Any]]
Library = Literal["pandas", "polars", "dict"]

# The columns that are not floats, by the name of their C constant. Each maps to an enumeration's name or to a type.
_KINDS: dict[str, str | type] = {
    "QUOTE_FIT_KIND": "OPTION_KIND",
    "QUOTE_FIT_INSIDE": bool,
    "QUOTE_FIT_USAGE": "USAGE",
    "MATURITY_FIT_FORWARD_SOURCE": "FORWARD_SOURCE",
    "MATURITY_FIT_USAGE": "USAGE",
    "MATURITY_FIT_QUOTES": int,
    "VIOLATION_KIND": "ARBITRAGE_KIND",
    "LEG_VIOLATION": int,
    "LEG_INSTRUMENT": "INSTRUMENT",
    "CALIBRATION_ITERATIONS": int,
    "CERTIFICATE_HOLDS": bool,
    "WARNING_KIND": "WARNING_KIND",
    "WARNING_SEVERITY": "SEVERITY",
}


def read(name: str, handle: object, prefix: str, only: tuple[str, ...] = ()) -> Columns:
    """The columns whose constants start with `prefix`, from the function `name`."""
    found = [constant.removeprefix(prefix) for constant in CONSTANTS if constant.startswith(prefix)]
    columns: Columns = {}
    for column in only or found:
        values, kind = (
            read_array(name, handle, CONSTANTS[prefix + column]),
            _KINDS.get(prefix + column, float),
        )
        if isinstance(kind, str):
            columns[column.lower()] = np.array([name_of(kind, int(value)) for value in values], dtype=str)
        else:
            columns[column.lower()] = values.astype(kind, copy=False)
    return columns


def record(name: str, handle: object, prefix: str) -> dict[str, float]:
    """The same for a table of at most one row."""
    return {
        column: value for column, values in read(name, handle, prefix).items() for value in values.tolist()
    }


def with_dates(columns: Columns, name: str, handle: object, key: str = "maturity") -> Columns:
    """Prepends the date and root symbol of each row's time `key`, where known. `name` is the C label function."""
    maturities, row_indices = np.unique(columns[key], return_inverse=True)
    labels: Columns = {}
    for what in ("date", "root"):
        found = [
            text(name, handle, time, CONSTANTS[f"LABEL_{what.upper()}"]) if time >= 0 else ""
            for time in maturities
        ]
        if any(found):
            labels[what] = np.array(found, dtype=str)[row_indices]
    return labels | columns


def frame(columns: Columns, library: Library | None) -> Any:
    """A data frame of the given library. The default is pandas if installed, else polars, else the dict itself."""
    chosen = library or next((name for name in ("pandas", "polars") if find_spec(name)), "dict")
    return columns if chosen == "dict" else import_module(chosen).DataFrame(columns)
