import doctest
import importlib.util
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import netrel
from netrel.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
RELEASED = ROOT / "tests" / "released"
"""The examples of the released manual, commit 8adc834, word for word. Never edit them."""


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )


@pytest.fixture
def beside_the_data(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    monkeypatch.chdir(tmp_path)


def test_importing_loads_neither_numba_nor_matplotlib():
    code = "import netrel, sys; netrel.Network, netrel.read_graph; "
    code += "print({'numba', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_every_public_name_loads_and_is_in_the_api_page():
    page = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    for name in [*netrel.__all__, *netrel.plot.__all__]:
        assert (getattr(netrel, name, None) or getattr(netrel.plot, name)).__doc__
        assert re.search(rf"`(plot\.)?{name}\b", page), name


@pytest.mark.usefixtures("beside_the_data")
@pytest.mark.parametrize(
    "page", [*PAGES, *sorted(RELEASED.glob("*.txt"))], ids=lambda page: page.relative_to(ROOT).as_posix()
)
def test_the_manuals_examples(page, capsys):
    """A `pycon` block needs another library, and runs where that is installed."""
    optional = [
        block
        for block in blocks(page, "pycon")
        if all(map(importlib.util.find_spec, re.findall(r">>> (?:import|from) (\w+)", block)))
    ]
    text = "\n".join([*blocks(page, "python"), *optional])
    test = doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0)
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    assert doctest.DocTestRunner(optionflags=flags).run(test).failed == 0

    for session in blocks(page, "console"):
        for command, expected in re.findall(r"^\$ netrel (.*)\n((?:[^$].*\n|\n)*)", session, re.MULTILINE):
            with pytest.raises(SystemExit, match="0"):
                main(shlex.split(command))
            printed = capsys.readouterr().out
            assert doctest.OutputChecker().check_output(expected, printed, flags), printed


@pytest.mark.usefixtures("beside_the_data")
@pytest.mark.parametrize("script", sorted(RELEASED.glob("examples/*.py")), ids=lambda script: script.name)
def test_the_released_scripts_print_what_they_did(script, capsys):
    Path("examples").mkdir()
    runpy.run_path(shutil.copy(script, "examples"), run_name="__main__")
    assert capsys.readouterr().out == script.with_suffix(".out").read_text(encoding="utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_between_pages(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
