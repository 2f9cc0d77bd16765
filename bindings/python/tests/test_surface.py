"""Tests a surface's reports, scenarios, paths, error bands, saving, interruption and use on a cluster."""

import _thread
import copy
import pickle
import signal
import subprocess
import sys
import threading

import numpy as np
import polars as pl
import pytest
from conftest import CHECKOUT, SAMPLES
from matplotlib.figure import Figure

import rnm


def test_reports_are_frames(dated):
    quotes = dated.quote_fits()
    assert len(quotes) == 28 and set(quotes.kind) == {"call", "put"} and quotes.inside.dtype == bool
    assert isinstance(dated.maturity_fits("polars"), pl.DataFrame)
    assert list(dated.maturity_fits("dict")["forward_source"]) == ["parity"] * 2
    np.testing.assert_allclose(dated.summary(["2M", "2026-06-01"]).atm_vol, 0.2, rtol=0.01)
    assert (
        dated.certificate()["holds"] is True and dated.exercise == "european" and len(dated.warnings()) == 0
    )


def test_scenarios_local_vol_and_american_prices(flat):
    moved = flat.scenario(spot_move=0.1, vol_shifts={"1Y": 0.05}, time=0.25)
    assert moved.marginal(0).forward == pytest.approx(110)
    np.testing.assert_allclose(moved.summary().atm_vol, [0.2, 0.25], rtol=1e-4)
    with pytest.warns(rnm.ScenarioWarning):
        flat.scenario(vol_shifts={0: 0.2, 1: 0})
    np.testing.assert_allclose(flat.local_vol("9M", [90, 110]), 0.2, rtol=0.01)
    assert flat.american(1, "put", 200) == pytest.approx(100, rel=1e-3)


def test_american_greeks(flat):
    # A put this deep is exercised at once. Without dividends a call never is, so it has the delta N(0.25).
    np.testing.assert_allclose(flat.american_greek("1Y", "put", "delta", [180, 200]), -1, atol=1e-3)
    assert flat.american_greek(1, "call", "delta", 100, ssr=1) == pytest.approx(0.5987, abs=2e-3)
    quotes = {"maturity": 1, "strike": [90, 100, 110], "vol": 0.2}
    marginal = rnm.fit(quotes, spot=100, rate=0.03, dividend_yield=0, exercise="american").marginal(1)
    with pytest.warns(rnm.ExerciseWarning, match="american_greek"):
        marginal.greek("delta", 100, payoff="put")


def test_paths_are_martingales_however_they_are_drawn(flat):
    paths = flat.paths(["3M", 0.5, 1])
    prices = paths.sample(200_000, seed=1)
    np.testing.assert_allclose(prices.mean(axis=0), 100 * np.exp(0.03 * paths.times), rtol=2e-3)
    np.testing.assert_array_equal(prices[150_000:], paths.sample(50_000, 1, 150_000))
    np.testing.assert_allclose(
        paths.map_normals(np.zeros((1, 3))), paths.map_uniforms(np.full((1, 3), 0.5)), rtol=1e-6
    )
    with pytest.raises(rnm.InvalidArgumentError, match="3 numbers"):
        paths.map_normals(np.zeros((4, 2)))


def test_bands_contain_the_fit_and_widen_beyond_the_quotes():
    ensemble = pickle.loads(pickle.dumps(rnm.ensemble(SAMPLES / "dates.csv", members=40)))
    fit, low, high = ensemble.band(lambda surface: surface.marginal("2026-03-20").implied_vol([1100, 700]))
    assert (low <= fit).all() and (fit <= high).all() and (high - low)[1] > 5 * (high - low)[0]
    assert isinstance(ensemble.band(lambda surface: surface.marginal(0.5).cdf(900)).low, float)
    for kind, lines in [("density", 2), ("smile", 2), ("fan", 7)]:
        axes = ensemble.plot(kind, ax=Figure().subplots())
        assert len(axes.lines) == lines <= len(axes.collections)
    years, prices = axes.lines[-1].get_data()
    assert years[1] < 0.01 and prices[9] == ensemble.fit.marginal(years[9]).ppf(0.01)


def test_objects_pickle_and_save(dated, tmp_path):
    marginal, paths = dated.marginal("3M"), dated.paths([0.1, 0.5])
    for clone in (copy.deepcopy, lambda value: pickle.loads(pickle.dumps(value))):
        assert (bytes(clone(dated)), clone(dated).notes) == (bytes(dated), dated.notes)
        np.testing.assert_array_equal(clone(marginal).sample(9, 1), marginal.sample(9, 1))
        np.testing.assert_array_equal(clone(paths).sample(9, 1), paths.sample(9, 1))
    dated.save(tmp_path / "saved.rnm")
    assert bytes(rnm.load(tmp_path / "saved.rnm")) == bytes(dated)
    (tmp_path / "folder").mkdir()
    with pytest.raises(OSError):
        dated.save(tmp_path / "folder")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["folder", "saved.rnm"]
    with pytest.raises(rnm.InvalidArgumentError, match="not a saved surface"):
        rnm.load(b"nonsense")


def test_ctrl_c_ends_a_long_call_which_holds_no_gil():
    def interrupt_once_it_draws():
        # This thread can only see the call if the GIL is free during it.
        while True:
            for thread, frame in sys._current_frames().items():
                if frame.f_code.co_name == "call" and frame.f_back.f_code.co_name == "draw":
                    drawing.append(thread)
                    return _thread.interrupt_main()

    # A shell starts its background jobs with the signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    drawing = []
    threading.Thread(target=interrupt_once_it_draws, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        rnm.ensemble(SAMPLES / "dates.csv", members=3000)
    assert drawing[0] in sys._current_frames()


def test_a_dask_cluster_gives_the_serial_results():
    chains = [SAMPLES / f"{name}.csv" for name in ("dates", "cboe-current", "yfinance", "optionmetrics")]
    example = CHECKOUT / "bindings" / "python" / "examples" / "cluster.py"
    run = subprocess.run([sys.executable, example, *chains], capture_output=True, text=True, check=False)
    assert run.returncode == 0 and "the same as in one process: True" in run.stdout, run.stderr
