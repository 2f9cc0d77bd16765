"""The options of `fit`, `build`, `ensemble` and `violations`, as types for editors and type checkers."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal, TypedDict, TypeVar

from ._reading import Times, When

Schedule = Mapping[Any, float] | Iterable[Any]
"""Times with a number for each: a dict, a Series, a frame of two columns, or a list of pairs."""

Periods = Iterable[Any]
"""Periods, each with a start, an end and a weight: a frame of three columns, or a list of triples."""

_Function = TypeVar("_Function", bound=Callable[..., Any])


class Options(TypedDict, total=False):
    """The keyword arguments of `fit`, `build`, `ensemble` and `violations`. None means the default."""

    # Generated from src/input/options/table.rs by `make generate`.
    as_of: When | None
    """The valuation time."""
    expiry: When | None
    """The expiry, for an input that names none; otherwise the only one to read."""
    kind: Literal["call", "put"] | None
    """Whether the options are calls or puts, for an input that does not say."""
    root: str | None
    """The only option root (such as SPXW) or underlying to read."""
    venue: str | None
    """The exchange whose hours and holidays apply, such as `new-york`, `mumbai` or `crypto`."""
    name: str | None
    """The name of the file, which may hold a date or a root."""
    spot: float | None
    """The price of the underlying."""
    rate: float | str | Schedule | None
    """The continuously compounded rate: flat, or a curve of zero rates."""
    dividend_yield: float | str | None
    """The flat, continuously compounded dividend yield, or the foreign rate."""
    dividends: Schedule | None
    """Cash dividends, by ex-date."""
    exercise: Literal["european", "american"] | None
    """The exercise style."""
    calendar_order: bool | None
    """Whether to rule out calendar arbitrage; false if each expiry has its own underlying, such as a future."""
    delta_convention: str | Iterable[str] | None
    """The delta convention: any of `spot`, `premium-adjusted`, `delta-neutral` and `broker`."""
    horizon: When | None
    """The longest maturity of the surface, which may lie past the last expiry."""
    trading_days: bool | None
    """Whether variance accrues more slowly at weekends and on holidays."""
    weekend_weight: float | None
    """The variance of a weekend day or holiday, where a trading day's is 1; implies `trading_days`."""
    holidays: Times | None
    """More dates that count as holidays; implies `trading_days`."""
    events: Times | Schedule | None
    """Days such as earnings, whose variance is inferred from the quotes, or is WEIGHT times the usual."""
    time_weights: Periods | None
    """Periods in which variance accrues at WEIGHT times the usual rate."""
    quotes: str | Iterable[str] | None
    """Which columns to read, by preference: `bid-ask`, `bid-ask-vol`, `price`, `vol` or `last`."""
    premiums: Literal["coin", "currency"] | None
    """Whether prices are in units of the underlying (as for crypto), or in the currency of the strikes."""
    date_order: Literal["dmy", "mdy"] | None
    """How to read a date such as 03/04/2026, also in options."""
    decimal: Literal["point", "comma"] | None
    """The decimal mark."""
    maturity_unit: Literal["years", "months", "weeks", "days"] | None
    """The unit of maturities that are plain numbers."""
    vol_unit: Literal["fraction", "percent"] | None
    """The unit of vols without a percent sign."""
    lenient: Literal[True, False, "sheet"] | None
    """Whether an uncertain unit or many repeated quotes give a warning in place of an error."""
    first_row: int | None
    """The number that messages give the first row of cells."""
    # End of the generated part.
    smoothness: float | None
    """The weight of the penalty on a rough density; 1 by default, and larger is smoother. `build` ignores it."""
    anchored_tail: bool | None
    """Whether the right tail is a shifted power law that keeps the density continuous, where possible; default True."""
    max_anchored_index: float | None
    """The largest exponent of that shifted power law, above which a pure power law is used; 10,000 by default."""


def with_options_in_signature(function: _Function) -> _Function:
    """Puts each option in the function's signature, where `help` and notebooks look. Type checkers read `Unpack`."""
    signature = inspect.signature(function)
    *own, _ = signature.parameters.values()
    options = (
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None)
        for name in Options.__annotations__
    )
    vars(function)["__signature__"] = signature.replace(parameters=[*own, *options])
    return function
