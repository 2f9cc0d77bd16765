"""Tests events, curves of rates and the severity of warnings."""

import datetime
import pickle

import numpy as np
import pandas as pd
import pytest

import rnm

DATE = datetime.date(2026, 2, 9)


def build(**options):
    """A vol of 30%, and a move of 6% on 9 February."""
    days = np.repeat([7, 14, 21, 28], 3)
    quotes = {
        "expiry": np.datetime64("2026-01-30") + days,
        "strike": [95, 100, 105] * 4,
        "vol": np.sqrt(0.09 + (days > 10) * 0.0036 * 365 / days),
    }
    return rnm.build(quotes, **{"as_of": "2026-01-30", "spot": 100, "rate": 0, **options})


@pytest.mark.parametrize(
    "events",
    [
        "2026-02-09",
        DATE,
        ["2026-02-09"],
        [DATE],
        [pd.Timestamp(DATE)],
        np.array([DATE], "datetime64[D]"),
        pd.Series(pd.to_datetime([DATE])),
        {DATE: None},
        pd.DataFrame({"date": [DATE]}),
        pd.DataFrame({"date": [DATE], "weight": [np.nan]}),
    ],
)
def test_a_date_alone_gives_the_implied_move(events):
    surface = build(events=events)
    (event,) = surface.events().itertuples()
    assert event.date == "2026-02-09"
    assert (event.implied_move, event.ex_event_vol) == pytest.approx((0.06, 0.3))
    assert surface.marginal("2026-02-08").implied_vol(100) == pytest.approx(0.3, rel=1e-3)


def test_notes_name_an_excess_until_it_is_explained():
    assert "from 2026-02-06 to 2026-02-13 there is an excess" in build().notes[-1]
    surface = build(events=DATE)
    assert "implied move of 6.0%" in surface.notes[-1] and "excess" not in "".join(surface.notes)
    assert pickle.loads(pickle.dumps(surface)).notes == surface.notes
    assert len(surface.scenario(time="2026-02-09").events()) == 0


def test_a_warning_shows_its_severity():
    with pytest.warns(rnm.EventWarning, match=r"no expiry follows it \[minor\]$") as caught:
        surface = build(events=["2026-05-07"])
    assert caught[0].message.severity == "minor" and list(surface.warnings().severity) == ["minor"]


@pytest.mark.parametrize(
    "rate", ["1W:5%,4W:4%", {"1W": 0.05, "2026-02-27": "4%"}, [("1W", 0.05), (28 / 365, 0.04)]]
)
def test_a_curve_of_rates(rate):
    np.testing.assert_allclose(
        build(rate=rate).summary().discount[[0, 3]], np.exp([-0.35 / 365, -1.12 / 365])
    )
