"""The distributions at all maturities."""

from __future__ import annotations

import ctypes
import numbers
import os
import secrets
import warnings
from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _plot, _tables, errors
from ._library import (
    CONSTANTS,
    Doubles,
    Handle,
    batch,
    create,
    doubles,
    encoded,
    name_of,
    number,
    read_array,
    text,
    value_of,
)
from ._marginal import Greek, Marginal
from ._paths import Paths
from ._reading import Times, When, as_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# By the first word of a warning's kind.
_WARNINGS = {
    "quotes": errors.QuotesWarning,
    "few": errors.QuotesWarning,
    "peak": errors.QuotesWarning,
    "maturity": errors.MaturityWarning,
    "doubtful": errors.TermsWarning,
    "not": errors.ConvergenceWarning,
    "scenario": errors.ScenarioWarning,
    "event": errors.EventWarning,
}


class Surface:
    """Risk-neutral distributions at every maturity, from `fit`, `build` or `load`.

    It is immutable, so threads may share it. A time may be years, a tenor such as "3M", a timedelta, or a date or
    datetime, which may be a string. Methods that return a data frame take `library`: "pandas", "polars", or "dict" for
    a dict of arrays. The default is the first of these that is installed.
    """

    def __init__(self, handle: Handle, notes: tuple[str, ...] = ()) -> None:
        self._handle, self._reader_notes = handle, notes

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (bytes(self), self._reader_notes)

    def __bytes__(self) -> bytes:
        return read_array("surface_save", self._handle, dtype=np.uint8).tobytes()

    def __repr__(self) -> str:
        times = self.maturities
        return f"<rnm.Surface: {len(times)} maturities, {self.label(times[0])} to {self.label(times[-1])}>"

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What was assumed or skipped in reading the quotes, and remarks on events and on any excess of variance."""
        return (*self._reader_notes, *text("surface_notes", self._handle).splitlines())

    @property
    def maturities(self) -> Doubles:
        """The quoted maturities in years."""
        return read_array("surface_maturities", self._handle)

    @property
    def horizon(self) -> float:
        """The longest maturity that the surface covers, in years."""
        return float(number("surface_horizon", self._handle))

    @property
    def exercise(self) -> str:
        """The exercise style of the quotes: "european" or "american"."""
        return name_of("EXERCISE", number("surface_exercise", self._handle, kind=ctypes.c_int32))

    def years(self, when: When) -> float:
        """Converts a tenor, a duration or a date to years from the valuation time.

        If several expiries fall on a date, it gives the last. Add a root symbol to choose one: "SPX 2026-03-20".
        """
        if isinstance(when, numbers.Real) and not isinstance(when, np.timedelta64):
            return float(when)
        if isinstance(when, np.ndarray) and not when.ndim:
            return self.years(when[()])
        return float(number("surface_years", self._handle, encoded(as_text(when))))

    def label(self, when: When, what: Literal["name", "date", "root", "time"] = "name") -> str:
        """A maturity's display name, date, root symbol or ISO 8601 timestamp. Maturity 0 is the valuation time."""
        return text("surface_label", self._handle, self.years(when), CONSTANTS[f"LABEL_{what.upper()}"])

    def marginal(self, when: When) -> Marginal:
        """The distribution at any time up to the horizon."""
        return Marginal(self, self.years(when))

    def paths(self, times: Times) -> Paths:
        """A simulator of martingale paths at these increasing times. They match each quoted maturity's distribution."""
        return Paths(self, self._all_years(times))

    def local_vol(self, when: When, prices: ArrayLike) -> Any:
        """Dupire's local vol at one time."""
        return batch("surface_local_vol", (self._handle, self.years(when)), prices)

    def american(self, when: When, kind: Literal["call", "put"], strikes: ArrayLike) -> Any:
        """The prices of American options."""
        return batch(
            "surface_american", (self._handle, self.years(when), value_of("OPTION_KIND", kind)), strikes
        )

    def american_greek(
        self, when: When, kind: Literal["call", "put"], greek: Greek, strikes: ArrayLike, *, ssr: float = 0.0
    ) -> Any:
        """One Greek of an American option, at each strike. `ssr` and the units are as for `Marginal.greek`."""
        head = (self._handle, self.years(when), value_of("OPTION_KIND", kind), value_of("GREEK", greek), ssr)
        return batch("surface_american_greek", head, strikes)

    def scenario(
        self,
        *,
        spot_move: float = 0.0,
        ssr: float = 0.0,
        rate_shift: float = 0.0,
        yield_shift: float = 0.0,
        time: When = 0.0,
        vol_shifts: float | Mapping[Any, float] = 0.0,
    ) -> Surface:
        """The surface after a move of the market, free of arbitrage and without a refit.

        Args:
            spot_move: The relative change of the spot: 0.01 is 1% up.
            ssr: The skew-stickiness ratio: 0 is sticky moneyness, 1 sticky strike.
            rate_shift: A parallel shift of the rates.
            yield_shift: The same for the dividend yield, or the foreign rate.
            time: The time that passes, or the date that is reached. Each expiry keeps its vols.
            vol_shifts: A parallel shift, where 0.01 is one vol point; or a dict of shifts by maturity, each of which
                applies from its maturity until the next.
        """
        steps = dict(vol_shifts.items()) if hasattr(vol_shifts, "items") else {0.0: vol_shifts}
        starts, shifts = doubles(self._all_years(steps)), doubles(list(steps.values())).reshape(len(steps))
        moves = (spot_move, ssr, rate_shift, yield_shift, self.years(time))
        vols = (starts.ctypes, shifts.ctypes, len(steps))
        moved = Surface(
            create("surface", "surface_scenario", self._handle, *moves, *vols), self._reader_notes
        )
        moved._warn(only="scenario_limited")
        return moved

    def summary(self, times: Times | None = None, library: _tables.Library | None = None) -> Any:
        """A data frame of forwards, vols and quantiles, at the quoted maturities or at these times.

        The column `share_inside` is the fraction of a maturity's quotes that were fitted within their bid-ask spreads.
        """
        years = self.maturities if times is None else self._all_years(times)
        columns = range(CONSTANTS["SUMMARY_COLUMNS"])
        figures = {
            name_of("SUMMARY_COLUMN", i): batch("surface_summary", (self._handle, i), years) for i in columns
        }
        return self._frame(figures, library)

    def quote_fits(self, library: _tables.Library | None = None) -> Any:
        """A data frame of each quote: its fitted price, whether that is `inside` the spread, and how it was used."""
        return self._frame(_tables.read("surface_quote_fits", self._handle, "QUOTE_FIT_"), library)

    def maturity_fits(self, library: _tables.Library | None = None) -> Any:
        """A data frame of each maturity's forward, discount factor and quality of fit, including dropped maturities.

        A `forward_source` of "borrowed" means interpolated from other maturities. `share_inside` is the fraction of
        quotes fitted within their bid-ask spreads, and `worst_miss` the largest distance outside one, in currency.
        """
        return self._frame(_tables.read("surface_maturity_fits", self._handle, "MATURITY_FIT_"), library)

    def events(self, library: _tables.Library | None = None) -> Any:
        """A data frame of the events whose variance was to be inferred, with the `date` of each if it is known.

        `implied_move` is the standard deviation of the event's log return, or NaN if it could not be inferred.
        `atm_vol` is the vol to the first quoted `maturity` after it, and `ex_event_vol` that vol without events.
        """
        columns = _tables.read("surface_events", self._handle, "EVENT_")
        columns = _tables.with_dates(columns, "surface_label", self._handle, "end")
        columns.pop("root", None)
        return _tables.frame(columns, library)

    def warnings(self, library: _tables.Library | None = None) -> Any:
        """A data frame of the warnings about the surface, each "minor" or "serious". Clean quotes give no rows."""
        columns = _tables.read("surface_warnings", self._handle, "WARNING_", ("KIND", "MATURITY", "SIZE"))
        messages = [text("surface_warning_message", self._handle, row) for row in range(len(columns["kind"]))]
        severities = _tables.read("surface_warnings", self._handle, "WARNING_", ("SEVERITY",))
        return self._frame({**columns, "message": np.array(messages, dtype=str), **severities}, library)

    def certificate(self) -> dict[str, float]:
        """An independent check that the surface is valid. The key "holds" says whether it passed.

        It recomputes the repricing error, total probability, mean, lowest density and calendar spreads.
        """
        return _tables.record("surface_certificate", self._handle, "CERTIFICATE_")

    def save(self, path: str | os.PathLike[str]) -> None:
        """Saves the surface. `load` opens the file in this and later versions, as do the other interfaces but Excel.

        If saving fails, an existing file is left intact.
        """
        target = Path(path).expanduser().resolve()
        draft = target.with_name(f".{secrets.token_hex(8)}.rnm")
        try:
            draft.write_bytes(bytes(self))
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        except OSError as error:
            raise OSError(error.errno, error.strerror, os.fspath(path)) from None
        finally:
            draft.unlink(missing_ok=True)

    def plot(self, kind: _plot.Kind = "density", times: Times | None = None, ax: Axes | None = None) -> Axes:
        """Plots densities, smiles, or a fan chart of quantiles over time. It needs matplotlib.

        Densities and smiles are drawn at `times`, by default up to six of the quoted maturities.
        """
        return _plot.draw(self, None, kind, times, ax)

    def _all_years(self, times: Times) -> list[float]:
        if isinstance(times, str) or not isinstance(times, Iterable):
            return [self.years(times)]
        return [self.years(when) for when in times]

    def _frame(self, columns: _tables.Columns, library: _tables.Library | None) -> Any:
        return _tables.frame(_tables.with_dates(columns, "surface_label", self._handle), library)

    def _warn(self, only: str | None = None, level: int = 3) -> None:
        """One warning for each kind, since a long chain may have the same at many maturities.

        It has the message of the first serious row, if there is one.
        """
        rows = self.warnings("dict")
        for kind in dict.fromkeys(rows["kind"]):
            found = np.flatnonzero(rows["kind"] == kind)
            first, *others = sorted(found, key=lambda row: rows["severity"][row] != "serious")
            prefix = "" if np.isnan(rows["maturity"][first]) else f"{self.label(rows['maturity'][first])}: "
            rest = f" (and at {len(others)} more: see Surface.warnings)" if others else ""
            if only in (None, kind):
                category = _WARNINGS.get(kind.partition("_")[0], errors.DoubtWarning)
                warning = category(f"{prefix}{rows['message'][first]}{rest} [{rows['severity'][first]}]")
                warning.severity = str(rows["severity"][first])
                warnings.warn(warning, stacklevel=level)


def _restored(saved: bytes, notes: tuple[str, ...] = ()) -> Surface:
    return Surface(create("surface", "surface_load", saved, len(saved)), notes)


def load(source: str | os.PathLike[str] | bytes) -> Surface:
    """Opens a saved surface from a path or from its bytes, and repeats its warnings."""
    surface = _restored(source if isinstance(source, bytes) else Path(source).expanduser().read_bytes())
    surface._warn()
    return surface
