"""Calls the C library through ctypes, which releases the GIL. Signatures and constants are parsed from rnm.h."""

import ctypes
import math
import re
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import errors

Doubles = NDArray[np.float64]
_T = TypeVar("_T")

_NATIVE = Path(__file__).parent / "_native"
_HEADER = re.sub(r"/\*.*?\*/", "", (_NATIVE / "rnm.h").read_text(encoding="ascii"), flags=re.DOTALL)
_DLL = ctypes.CDLL(str(next(path for path in _NATIVE.iterdir() if path.suffix in (".so", ".dylib", ".dll"))))
_TYPES: dict[str, Any] = {
    "void": None,
    "double": ctypes.c_double,
    "size_t": ctypes.c_size_t,
    "int32_t": ctypes.c_int32,
    "rnm_status": ctypes.c_int32,
    "uint64_t": ctypes.c_uint64,
}

CONSTANTS = {name: int(value) for name, value in re.findall(r"#define RNM_(\w+) (\d+)", _HEADER)}

_ERRORS = {
    CONSTANTS["INVALID_ARGUMENT"]: errors.InvalidArgumentError,
    CONSTANTS["ARBITRAGE"]: errors.ArbitrageError,
    CONSTANTS["LIMIT"]: errors.LimitError,
    CONSTANTS["NUMERICAL"]: errors.NumericalError,
}

# Python handles Ctrl-C only between calls, so an array is processed in chunks of this many values. SLOW_CHUNK is for
# functions whose cost per value may grow with the number of strikes.
CHUNK, SLOW_CHUNK = 1 << 18, 1 << 10


@cache
def function(name: str) -> Any:
    """A function of the header, by its name without `rnm_`."""
    result, parameters = re.findall(rf"^(\w[\w *]*?) ?rnm_{name}\(([^)]*)\);", _HEADER, re.MULTILINE)[0]
    found = getattr(_DLL, f"rnm_{name}")
    found.restype = ctypes.c_char_p if "*" in result else _TYPES[result]
    declared = [] if parameters == "void" else parameters.split(",")
    found.argtypes = [ctypes.c_void_p if "*" in each else _TYPES[each.split()[0]] for each in declared]
    return found


def call(name: str, *arguments: object) -> None:
    """Calls a function that returns a status, and raises the matching exception if it fails."""
    if status := function(name)(*arguments):
        message = ctypes.create_string_buffer(CONSTANTS["ERROR_CAPACITY"])
        function("last_error")(message, len(message))
        error = _ERRORS.get(status, errors.Error)(message.value.decode())
        kinds = {"cause": int, "maturity": float, "strike": float, "line": int, "column": int}
        details = {
            field: function("last_error_detail")(CONSTANTS[f"ERROR_{field.upper()}"]) for field in kinds
        }
        vars(error).update(
            {field: kinds[field](value) for field, value in details.items() if not math.isnan(value)}
        )
        error.cause = name_of("CAUSE", int(vars(error).get("cause", 0)))
        raise error


class Handle:
    """Owns an object of the library, and can be passed to ctypes as its pointer."""

    def __init__(self, kind: str, address: int | None = None) -> None:
        self._free = function(f"{kind}_free")
        self._as_parameter_ = ctypes.c_void_p(address)

    def __del__(self) -> None:
        self._free(self._as_parameter_)

    def __reduce__(self) -> str:
        raise TypeError("a handle cannot be copied or pickled")


def create(kind: str, name: str, *arguments: object) -> Handle:
    """Calls a function whose last parameter takes a new handle."""
    handle = Handle(kind)
    call(name, *arguments, ctypes.byref(handle._as_parameter_))
    return handle


def interruptibly(work: Callable[[], _T]) -> _T:
    """Runs a long call on another thread, so that Ctrl-C ends the wait. The call still finishes and cleans up."""
    if threading.current_thread() is not threading.main_thread():
        return work()
    future: Future[_T] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except Exception as error:  # noqa: BLE001 - the waiting thread raises it
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    # On Windows only a wait that times out can be interrupted.
    while not wait([future], timeout=0.1).done:
        pass
    return future.result()


def number(name: str, *arguments: object, kind: Any = ctypes.c_double) -> Any:
    """Calls a function whose last parameter takes one number."""
    out = kind()
    call(name, *arguments, ctypes.byref(out))
    return out.value


def read_array(name: str, *arguments: object, dtype: type[np.generic] = np.float64) -> NDArray[Any]:
    """Calls a function that ends in `out`, `capacity` and `count`, first for the length and then for the values."""
    out = np.empty(number(name, *arguments, None, 0, kind=ctypes.c_size_t), dtype)
    number(name, *arguments, out.ctypes, out.size, kind=ctypes.c_size_t)
    return out


def text(name: str, *arguments: object) -> str:
    """As `read_array`, for a string."""
    return read_array(name, *arguments, dtype=np.uint8)[:-1].tobytes().decode()


def encoded(value: str) -> bytes:
    """Encodes as UTF-8. A C string cannot hold a NUL, so any NUL becomes a visible replacement character."""
    return value.replace("\0", "\ufffd").encode(errors="replace")


@cache
def name_of(enumeration: str, value: int) -> str:
    """The library's name for a value of an enumeration, such as USAGE."""
    return text("name", CONSTANTS[f"NAMES_{enumeration}"], value)


def value_of(enumeration: str, word: str) -> int:
    """The inverse of `name_of`."""
    known: list[str] = []
    try:
        while word not in known:
            known.append(name_of(enumeration, len(known)))
    except errors.InvalidArgumentError:
        raise errors.InvalidArgumentError(f"{word!r} is not one of {', '.join(known)}") from None
    return len(known) - 1


def unsigned(value: int, name: str) -> int:
    """Checks that an integer fits in a uint64, since ctypes would silently wrap it."""
    if not 0 <= value < 1 << 64:
        raise errors.InvalidArgumentError(f"`{name}` must lie from 0 to 2**64 - 1, but is {value}")
    return value.__index__()


def doubles(values: ArrayLike) -> Doubles:
    """Converts to an aligned, C-contiguous float64 array, and copies only if necessary."""
    array = np.asarray(values, np.float64, order="C")
    return array if array.flags.aligned else array.copy()


def batch(
    name: str,
    head: tuple[object, ...],
    values: ArrayLike,
    out: Doubles | None = None,
    chunk: int = SLOW_CHUNK,
) -> Any:
    """Calls a function that ends in its input, `out` and `count`, in the manner of a NumPy ufunc."""
    if out is None and isinstance(values, np.ndarray) and values.flags.fnc:
        return batch(name, head, values.T, chunk=chunk).T
    array = doubles(values)
    if out is None:
        result = np.empty(array.shape)
    elif out.dtype != np.float64 or not out.flags.carray:
        raise errors.InvalidArgumentError("`out` must be writable, contiguous float64")
    else:
        result = out
        # The library lets the input be the output, but allows no other overlap.
        if array.shape != out.shape or (array is not out and np.may_share_memory(array, out)):
            array = np.broadcast_to(array, out.shape).copy()
    source, target, size = array.ctypes.data, result.ctypes.data, result.size
    for done in range(0, size or 1, chunk):
        call(name, *head, source + 8 * done, target + 8 * done, min(chunk, size - done))
    return result[()] if out is None and not result.ndim else result


def fill_random(name: str, head: tuple[object, ...], seed: int, offset: int, out: Doubles) -> Doubles:
    """Fills the rows of `out` with a function that ends in `seed`, `offset`, `out` and `count`."""
    seed, offset = unsigned(seed, "seed"), unsigned(offset, "offset")
    step = max(1, CHUNK // max(1, math.prod(out.shape[1:])))
    for done in range(0, len(out), step):
        call(name, *head, seed, (offset + done) % (1 << 64), out[done:].ctypes, min(step, len(out) - done))
    return out
