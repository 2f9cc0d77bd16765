"""Tests the examples in the docs, the generated API reference, and the options' signatures and types."""

import inspect
import re
import subprocess
import sys
from code import InteractiveConsole
from pathlib import Path

import pytest
from conftest import CHECKOUT

import rnm


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/python-api.md", "docs/tutorial.md"])
def test_the_manuals_examples_print_what_it_shows(page, monkeypatch, capsys):
    monkeypatch.chdir(CHECKOUT)
    monkeypatch.setenv("MPLBACKEND", "agg")
    code, shown = (
        re.findall(f"```{kind}\n(.*?)```", Path(page).read_text("utf-8"), re.DOTALL)
        for kind in ("python", "text")
    )
    # As when pasted: line by line, where only a blank one ends a block.
    console = InteractiveConsole()
    monkeypatch.setattr(sys, "displayhook", lambda _: None)
    monkeypatch.setattr(sys, "excepthook", lambda _, error, __: pytest.fail(repr(error)))
    for line in "\n".join(code).split("\n"):
        console.push(line)
    printed = capsys.readouterr().out
    assert printed and "".join(shown) in printed


def test_the_api_reference_is_current():
    generator = [sys.executable, "-B", CHECKOUT / "bindings/python/reference.py"]
    fresh = subprocess.run(generator, capture_output=True, check=True, encoding="utf-8").stdout
    assert (CHECKOUT / "docs/python-api.md").read_text("utf-8") == fresh, "run `make generate`"
    assert [name for name in rnm.__all__ if f"## `{name}`" not in fresh] == ["When"]


@pytest.mark.parametrize("function", [rnm.fit, rnm.build, rnm.ensemble, rnm.violations])
def test_a_signature_lists_the_options(function):
    assert {"source", "as_of", "dividends", "smoothness"} <= inspect.signature(function).parameters.keys()


def test_a_type_checker_knows_the_options(tmp_path):
    calls = [
        'rnm.fit("a.csv", rate="3%", dividends={"2026-03-20": 1.5}, events=[("2026-02-05", 8)], smoothness=2)',
        'rnm.fit("a.csv", rtae=0.03)',
        'rnm.build("a.csv", exercise="bermudan")',
        'rnm.ensemble("a.csv", spot="high")',
    ]
    (tmp_path / "user.py").write_text("\n".join(["import rnm", *calls]))
    checked = subprocess.run(
        [sys.executable, "-m", "mypy", "user.py"], cwd=tmp_path, capture_output=True, check=False, text=True
    )
    assert re.findall(r"user\.py:(\d): error", checked.stdout) == ["3", "4", "5"]
