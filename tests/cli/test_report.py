import os
import re
from pathlib import Path

import pytest

import netrel

RING = "from,to,MTTF,MTTR\nA,B,990,10\nB,C,990,10\nC,A,990,10\nC,Farm,99,1\n"


def page(command, text, *options):
    assert command("report", text, *options, "-o", "out.html").status == 0
    return Path("out.html").read_text(encoding="utf-8")


def test_the_page_has_every_section_and_needs_no_other_file(command):
    html = page(command, RING)
    for expected in (
        "0.010295",
        "nines",
        "downtime a year",
        "outages a year",
        "Likeliest cuts",
        "exact",
        "From C.",
    ):
        assert expected in html
    assert re.search(r"Links to fix first.*?<td>C – Farm</td>", html, re.DOTALL)
    assert re.findall(r'(?:src|href)="(.{5})', html) == ["data:"]


def test_a_plain_probability_has_no_downtime(command):
    assert "downtime" not in page(command, RING, "-q", "0.1")


def test_parts_that_are_apart_are_named(command):
    assert "2 nodes: X, Y" in page(command, RING + "X,Y,9,1\n")


def test_names_stay_text(command):
    html = page(command, "from,to\n<script>alert(1)</script>,$\\frac$\n", "-q", "0.1")
    assert "<script>" not in html
    assert "&lt;script&gt;" in html


def test_warnings_are_on_the_page(command):
    assert "both directions" in page(command, "from,to\nA,B\nB,A\nB,C\nC,B\n", "-q", "0.1")


def test_a_section_past_its_limit_is_named(command, monkeypatch):
    def refuse(*_, **__):
        raise netrel.TooLargeError

    monkeypatch.setattr(netrel, "most_probable_cut_sets", refuse)
    assert re.search("Left out.*the likeliest cuts", page(command, RING))


@pytest.mark.parametrize("existing", [None, "yesterday's report"])
def test_a_failed_write_leaves_things_as_they_were(command, monkeypatch, existing):
    def disk_full(path, data):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    if existing:
        Path("out.html").write_text(existing)
    monkeypatch.setattr(Path, "write_bytes", disk_full)
    assert "No space left" in command("report", RING, "-o", "out.html").err
    assert sorted(os.listdir()) == ["links.csv", *["out.html"] * bool(existing)]
    assert not existing or Path("out.html").read_text() == existing
