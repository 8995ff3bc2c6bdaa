import json
from types import SimpleNamespace

import pytest

from netrel.cli import main


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Runs the command in an empty folder, on a file with the given text."""
    monkeypatch.chdir(tmp_path)

    def run(name, text, *options, file="links.csv"):
        if text is not None:
            (tmp_path / file).write_text(text, encoding="utf-8")
        with pytest.raises(SystemExit) as ending:
            main([name, file, *options])
        out, err = capsys.readouterr()
        data = json.loads(out) if "--json" in options and out else None
        return SimpleNamespace(status=ending.value.code, out=out, err=err, data=data)

    return run
