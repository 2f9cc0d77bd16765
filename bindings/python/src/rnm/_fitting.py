"""From quotes to surfaces."""

import ctypes
import sys
import warnings
from typing import TYPE_CHECKING, Any

from . import _tables
from ._ensemble import Ensemble
from ._library import CONSTANTS, Handle, call, create, interruptibly, text, unsigned
from ._options import Options, lists_options
from ._reading import Source, read
from ._surface import Surface
from .errors import InputWarning

if sys.version_info >= (3, 11):
    from typing import Unpack
elif TYPE_CHECKING:
    from typing_extensions import Unpack

# The options that are the builder's, and their types. All others are the reader's.
_SETTERS = {"smoothness": float, "anchored_tail": bool, "max_anchored_index": float}

# More are refused by the library, so no room is made for them.
_MOST_MEMBERS = CONSTANTS["MAX_MEMBERS"] + 1


@lists_options
def fit(source: Source, **options: "Unpack[Options]") -> Surface:
    """Fits smooth, arbitrage-free distributions to noisy quotes, within their spreads where it can.

    Args:
        source: A downloaded chain or a table of quotes: a path, an open file, bytes, a pandas or polars frame, a dict
            of arrays, or a list of frames such as calls and puts.
        **options: What the source does not say; see `Options`. If one is needed, the error names it.

    Raises:
        InvalidArgumentError: If the source cannot be read, or has no usable quotes or forwards.

    Warns:
        DoubtWarning: Of some class, for each kind of reason to doubt the result.
    """
    return _surface("builder_fit", _builder(source, options, "fit"))


@lists_options
def build(source: Source, **options: "Unpack[Options]") -> Surface:
    """Builds the distributions that pass through every price or vol exactly. It takes what `fit` does.

    Raises:
        ArbitrageError: If there are none.
    """
    return _surface("builder_build", _builder(source, options, "build"))


@lists_options
def ensemble(source: Source, members: int = 100, seed: int = 1, **options: "Unpack[Options]") -> Ensemble:
    """A `fit`, with other surfaces that the quotes support about as well, for error bars on any figure."""
    builder = _builder(source, options, "fit")
    count = min(unsigned(members, "members"), _MOST_MEMBERS)

    def draw() -> list[Handle]:
        addresses = (ctypes.c_void_p * count)()
        call("builder_fit_ensemble", builder, unsigned(seed, "seed"), addresses, count)
        return [Handle("surface", address) for address in addresses]

    return Ensemble(_surface("builder_fit", builder), tuple(map(Surface, interruptibly(draw))))


@lists_options
def violations(
    source: Source, library: _tables.Library | None = None, **options: "Unpack[Options]"
) -> tuple[Any, Any]:
    """Two frames: each arbitrage that stops a `build`, and the legs of the portfolios that earn them."""
    builder = _builder(source, options, "build")
    found = interruptibly(lambda: create("violations", "builder_violations", builder))
    listed, legs = (
        _tables.read("violations_list", found, "VIOLATION_"),
        _tables.read("violations_legs", found, "LEG_"),
    )
    return (
        _tables.frame(_tables.dated(listed, "builder_label", builder), library),
        _tables.frame(_tables.dated(legs, "builder_label", builder), library),
    )


def _builder(source: Source, given: Options, purpose: str) -> Handle:
    options: dict[str, Any] = dict(given)
    settings = {name: options.pop(name) for name in _SETTERS if name in options}
    builder = read(source, {**options, "purpose": purpose})
    for name, value in settings.items():
        if value is not None:
            call(f"builder_set_{name}", builder, _SETTERS[name](value))
    for doubt in text("builder_notes", builder, CONSTANTS["NOTES_DOUBTS"]).splitlines():
        warnings.warn(doubt, InputWarning, stacklevel=3)
    return builder


def _surface(name: str, builder: Handle) -> Surface:
    notes = text("builder_notes", builder, CONSTANTS["NOTES_PLAIN"]).splitlines()
    surface = Surface(interruptibly(lambda: create("surface", name, builder)), tuple(notes))
    surface._warn(level=4)
    return surface
