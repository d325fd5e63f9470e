"""The manual's code runs and prints what it says, and its names and links exist."""

import doctest
import importlib
import inspect
import re
import shlex
from pathlib import Path

import matplotlib
import pytest

import fastflow
from fastflow.cli.main import main
from fastflow.dispatch.flows import FLOW_TABLE
from fastflow.dispatch.pairs import PAIR_TABLE
from fastflow.dispatch.paths import PATH_TABLE
from fastflow.dispatch.warm import WARM_TABLE

matplotlib.use("agg")
ROOT = Path(__file__).parents[1]
PAGES = {path.name: path for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
TEXT = {name: path.read_text(encoding="utf-8") for name, path in PAGES.items()}
FUNCTIONS = [name for name in fastflow.__all__ if name.islower()]


def assert_runs(text, names):
    test = doctest.DocTestParser().get_doctest(text, names, "example", None, 0)
    assert doctest.DocTestRunner().run(test) == (0, text.count(">>> "))


@pytest.mark.parametrize("page", [name for name in PAGES if ">>>" in TEXT[name]])
def test_python_in_the_manual(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert_runs(TEXT[page], {})


@pytest.mark.parametrize("name", FUNCTIONS)
def test_docstrings(name):
    function = getattr(fastflow, name)
    assert "Parameters\n" in function.__doc__
    assert_runs(function.__doc__, {name: function})


@pytest.mark.parametrize("page", ["README.md", "tables.md"])
def test_commands_in_the_manual(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    commands = re.findall(r"^\$ (.*)\n((?:[^$`].*\n)*)", TEXT[page], re.MULTILINE)
    assert commands
    for line, shown in commands:
        program, *arguments = shlex.split(line)
        if program == "cat" and Path(*arguments).exists():
            assert Path(*arguments).read_text() == shown
        elif program == "cat":
            Path(*arguments).write_text(shown)
        else:
            assert main(arguments) == 0
            assert capsys.readouterr().out.startswith(shown)


def test_the_reference_has_every_name_and_argument():
    assert all(f"`{name}" in TEXT["api.md"] for name in fastflow.__all__)
    shared = {"method", "time_limit", "progress", "warm_start", "settings"}
    for name in FUNCTIONS:
        listed = re.search(rf"\| `{name}\((.*?)\)`", TEXT["api.md"])[1]
        arguments = inspect.signature(getattr(fastflow, name)).parameters
        assert re.findall(r"(?:^|[ *])(\w+)", listed) == [a for a in arguments if a not in shared]


def test_the_steps_of_the_algorithm_name_real_functions():
    places = re.findall(r"`((?:engines|dispatch)\.[\w.]+)\.(\w+)`", TEXT["algorithm.md"])
    assert len(places) >= 11
    places += re.findall(
        r"`((?:api|problem|reduce|dispatch|engines|checker)\.[\w.]+)\.(\w+)`",
        TEXT["architecture.md"],
    )
    assert all(hasattr(importlib.import_module(f"fastflow.{home}"), name) for home, name in places)


def test_the_architecture_names_every_row_of_the_tables():
    assert all(
        row.name in TEXT["architecture.md"]
        for row in (*FLOW_TABLE, *PATH_TABLE, *PAIR_TABLE, *WARM_TABLE)
    )


@pytest.mark.parametrize("page", PAGES)
def test_links(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", TEXT[page]):
        path = PAGES[page].parent / (target or page)
        assert path.exists()
        if anchor:
            assert f"# {anchor.replace('-', ' ')}\n" in TEXT[path.name].lower()
