import doctest
import importlib.util
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import netrel
from netrel.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )


@pytest.fixture
def beside_the_data(tmp_path, monkeypatch):
    (tmp_path / "data").mkdir()
    for file in (ROOT / "data").iterdir():
        (tmp_path / "data" / file.name).write_bytes(file.read_bytes())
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
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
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


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_between_pages(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
