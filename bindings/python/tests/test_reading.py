"""Tests reading quotes, times and options from Python objects, and the resulting errors and warnings."""

import datetime
import gzip
import io
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
from conftest import CHECKOUT, SAMPLES

import rnm

PATH = SAMPLES / "dates.csv"


def test_every_kind_of_source_gives_the_same_surface(dated, tmp_path):
    frame = pd.read_csv(PATH)
    stamped = frame.assign(Expiry=pd.to_datetime(frame.Expiry))
    (tmp_path / "chain.csv.gz").write_bytes(gzip.compress(PATH.read_bytes()))
    sources = [
        str(PATH),
        PATH.read_bytes(),
        io.StringIO(PATH.read_text(encoding="utf-8")),
        tmp_path / "chain.csv.gz",
        frame,
        stamped,
        stamped.set_index(["Expiry", "Strike"]),
        frame.convert_dtypes().astype({"Type": "category"}),
        [frame[:10], frame[10:][frame.columns[::-1]]],
        pl.read_csv(PATH, try_parse_dates=True),
        {name: values.to_numpy() for name, values in stamped.items()},
        frame.to_dict("list"),
    ]
    for number, source in enumerate(sources):
        assert bytes(rnm.fit(source)) == bytes(dated), number


def test_a_matrix_and_lengths_of_time():
    matrix = pd.DataFrame(0.2, index=[90, 100, 110], columns=["1M", "1Y"])
    np.testing.assert_allclose(rnm.build(matrix, spot=100, rate=0).maturities, [1 / 12, 1])
    for span in (datetime.timedelta(36.5), np.timedelta64(876, "h"), pd.Timedelta(days=36.5)):
        surface = rnm.build({"dte": [span], "strike": 100, "vol": 0.2}, spot=100, rate=0)
        assert surface.maturities[0] == surface.years(span) == pytest.approx(0.1)


def test_time_zones_are_kept():
    now = datetime.datetime(2026, 1, 30, 17, tzinfo=datetime.timezone.utc)
    columns = {"date": [now], "expiry": [now + datetime.timedelta(73)], "strike": [100], "vol": [0.2]}
    for source in (columns, pd.DataFrame(columns), pl.DataFrame(columns)):
        surface = rnm.build(source, spot=100, rate=0)
        assert (surface.label(0, "time"), surface.maturities[0]) == (
            "2026-01-30T12:00:00-05:00",
            pytest.approx(0.2),
        )


def test_a_time_is_years_a_tenor_or_a_date(dated):
    day = datetime.date(2026, 3, 20)
    for when in (49 / 365, "7W", "2026-03-20", "20 Mar 2026", day, np.datetime64(day), pd.Timestamp(day)):
        assert dated.marginal(when).maturity == dated.maturities[0]
    assert list(dated.summary().date) == ["2026-03-20", "2026-09-18"]
    assert any("2026-01-30" in note for note in dated.notes)


def test_options_take_pythons_values():
    dividends, horizon = {datetime.date(2026, 2, 10): 2, 0.3: 1}, datetime.date(2027, 1, 30)
    quotes = {"expiry": "2026-03-20", "strike": [90, 100, 110], "vol": 0.2}
    surface = rnm.build(
        quotes,
        as_of=datetime.date(2026, 1, 30),
        spot=100,
        rate=0,
        dividends=dividends,
        horizon=horizon,
        trading_days=True,
        root=None,
    )
    assert (surface.marginal("2026-03-20").forward, surface.marginal(horizon).forward) == pytest.approx(
        (98, 97)
    )


def test_errors_have_a_class_and_a_position():
    with pytest.raises(rnm.InvalidArgumentError, match="row 2") as raised:
        rnm.fit({"maturity": 1, "strike": [90, -100], "vol": 0.2}, spot=100)
    copy = pickle.loads(pickle.dumps(raised.value))
    assert (copy.cause, copy.line, copy.column, copy.maturity) == ("bad_value", 2, 2, None)
    butterfly = {
        "maturity": 1,
        "strike": [90, 100, 110],
        "type": "call",
        "price": [13, 9, 4],
        "forward": 100,
        "discount": 1,
    }
    with pytest.raises(rnm.ArbitrageError) as raised:
        rnm.build(butterfly)
    assert (raised.value.maturity, raised.value.strike) == (1, 100)
    listed, legs = rnm.violations(butterfly)
    assert (listed.kind[0], listed["size"][0], len(legs)) == ("butterfly", pytest.approx(0.5), 3)
    for source, options, words in [
        (7, {}, "a int"),
        ({"a": [1, 2], "b": [1, 2, 3]}, {}, "length"),
        ({}, {}, "header"),
        (PATH, {"colour": 1}, "colour"),
    ]:
        with pytest.raises(ValueError, match=words):
            rnm.fit(source, **options)
    with pytest.raises(rnm.LimitError):
        rnm.ensemble(PATH, members=10**12)


def test_warnings_have_a_class_and_point_at_the_callers_line():
    with pytest.warns(rnm.QuotesWarning, match="maturity 1") as caught:
        surface = rnm.fit({"maturity": 1, "strike": 100, "vol": 0.2}, spot=100, rate=0)
    assert caught[0].filename == __file__ and list(surface.warnings().kind) == ["few_quotes"]


def test_row_numbers_are_never_read_as_a_matrix_axis():
    matrix = pd.DataFrame({"maturity": [0.25, 0.5, 1, 2], 80: 0.25, 100: 0.2, 120: 0.18})
    for frame, maturities in [
        (matrix.iloc[[1, 3]], [0.5, 2]),
        (matrix.iloc[::-1], [0.25, 0.5, 1, 2]),
        (matrix.set_index("maturity", drop=False), [0.25, 0.5, 1, 2]),
        (pd.DataFrame(0.2, index=range(1, 4), columns=[80, 100, 120]), [1, 2, 3]),
    ]:
        assert list(rnm.build(frame, spot=100, rate=0).maturities) == maturities


def test_frames_keep_calls_and_puts_under_the_same_names():
    path, options = CHECKOUT / "docs/chain.csv", {"as_of": "2026-01-30"}
    expected = bytes(rnm.fit(pd.read_csv(path, skiprows=2), **options))
    for frame in (pl.read_csv(path, skip_rows=2), pl.scan_csv(path, skip_rows=2)):
        assert bytes(rnm.fit(frame, **options)) == expected


def test_masks_single_precision_and_series_keep_their_meaning():
    vols = np.ma.masked_greater([0.2, 0.9, 0.2], 0.5)
    quotes = {"maturity": np.float32([0.7]), "strike": [90, 100, 110], "vol": vols}
    for dividends in (pd.Series({0.3: 2}), pd.DataFrame({"time": [0.3], "cash": [2]})):
        surface = rnm.build(quotes, spot=np.array(100.0), rate=0, dividends=dividends, smoothness=None)
        assert surface.marginal(0.7).forward == pytest.approx(98)
    assert surface.marginal(0.7).implied_vol(100) == pytest.approx(0.2, abs=0.01)
    assert bytes(surface.scenario(vol_shifts=pd.Series({0.9: 0.01}))) == bytes(
        surface.scenario(vol_shifts={0.9: 0.01})
    )


def test_zoned_monthly_and_negative_times(dated):
    assert dated.years(pd.Timestamp("2026-03-20", tz="America/New_York")) == dated.maturities[0]
    assert dated.years(np.timedelta64(6, "M")) == dated.summary(0.5).maturity[0] == 0.5
    with pytest.raises(rnm.InvalidArgumentError):
        dated.marginal(datetime.timedelta(-5))
    spans = [datetime.timedelta(-5), datetime.timedelta(73)]
    assert list(rnm.build({"dte": spans, "strike": 100, "vol": 0.2}, spot=100, rate=0).maturities) == [0.2]
