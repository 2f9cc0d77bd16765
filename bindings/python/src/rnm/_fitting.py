"""The functions that take quotes: `fit`, `build`, `ensemble` and `violations`."""

import ctypes
import sys
import warnings
from typing import TYPE_CHECKING, Any

from . import _tables
from ._ensemble import Ensemble
from ._library import CONSTANTS, Handle, call, create, interruptibly, text, unsigned
from ._options import Options, with_options_in_signature
from ._reading import Source, read
from ._surface import Surface
from .errors import InputWarning

if sys.version_info >= (3, 11):
    from typing import Unpack
elif TYPE_CHECKING:
    from typing_extensions import Unpack

# The options that are set on the builder, and their types. All others go to the reader.
_SETTERS = {"smoothness": float, "anchored_tail": bool, "max_anchored_index": float}

# The library rejects more than MAX_MEMBERS, so a larger buffer is never allocated.
_MEMBER_BUFFER_LIMIT = CONSTANTS["MAX_MEMBERS"] + 1


@with_options_in_signature
def fit(source: Source, **options: "Unpack[Options]") -> Surface:
    """Fits smooth, arbitrage-free distributions to noisy quotes, within their bid-ask spreads where possible.

    Args:
        source: A downloaded chain or a table of quotes: a path, an open file, bytes, a pandas or polars frame, a dict
            of arrays, or a list of frames such as calls and puts.
        **options: Settings, and data that the source lacks; see `Options`. If one is needed, the error names it.

    Raises:
        InvalidArgumentError: If the source cannot be read, or has no usable quotes or forwards.

    Warns:
        DoubtWarning: A subclass of it for each kind of problem that may make the result unreliable.
    """
    return _surface("builder_fit", _builder(source, options, "fit"))


@with_options_in_signature
def build(source: Source, **options: "Unpack[Options]") -> Surface:
    """Builds distributions that reprice every price or vol exactly. The arguments are those of `fit`.

    Raises:
        ArbitrageError: If the quotes contain arbitrage.
    """
    return _surface("builder_build", _builder(source, options, "build"))


@with_options_in_signature
def ensemble(source: Source, members: int = 100, seed: int = 1, **options: "Unpack[Options]") -> Ensemble:
    """Runs `fit`, and draws alternative surfaces that fit the quotes about as well, for error bars.

    Args:
        source: The quotes, as for `fit`.
        members: How many alternative surfaces to draw.
        seed: The seed of the random draws.
    """
    builder = _builder(source, options, "fit")
    count = min(unsigned(members, "members"), _MEMBER_BUFFER_LIMIT)

    def draw() -> list[Handle]:
        addresses = (ctypes.c_void_p * count)()
        call("builder_fit_ensemble", builder, unsigned(seed, "seed"), addresses, count)
        return [Handle("surface", address) for address in addresses]

    return Ensemble(_surface("builder_fit", builder), tuple(map(Surface, interruptibly(draw))))


@with_options_in_signature
def violations(
    source: Source, library: _tables.Library | None = None, **options: "Unpack[Options]"
) -> tuple[Any, Any]:
    """Finds every arbitrage in the quotes that would make `build` fail.

    Returns two data frames: the arbitrages, and the legs of the portfolios that exploit them. `library` is "pandas",
    "polars" or "dict"; the default is the first that is installed.
    """
    builder = _builder(source, options, "build")
    found = interruptibly(lambda: create("violations", "builder_violations", builder))
    listed, legs = (
        _tables.read("violations_list", found, "VIOLATION_"),
        _tables.read("violations_legs", found, "LEG_"),
    )
    return (
        _tables.frame(_tables.with_dates(listed, "builder_label", builder), library),
        _tables.frame(_tables.with_dates(legs, "builder_label", builder), library),
    )


def _builder(source: Source, given: Options, purpose: str) -> Handle:
    options: dict[str, Any] = dict(given)
    settings = {name: options.pop(name) for name in _SETTERS if name in options}
    builder = read(source, {**options, "purpose": purpose})
    for name, value in settings.items():
        if value is not None:
            call(f"builder_set_{name}", builder, _SETTERS[name](value))
    for message in text("builder_notes", builder, CONSTANTS["NOTES_DOUBTS"]).splitlines():
        warnings.warn(message, InputWarning, stacklevel=3)
    return builder


def _surface(name: str, builder: Handle) -> Surface:
    notes = text("builder_notes", builder, CONSTANTS["NOTES_PLAIN"]).splitlines()
    surface = Surface(interruptibly(lambda: create("surface", name, builder)), tuple(notes))
    surface._warn(level=4)
    return surface
