import base64
import csv
import os
import re
from pathlib import Path

import pytest

import netrel
from netrel.cli.report import formats, maps

RING = "from,to,MTTF,MTTR\nA,B,990,10\nB,C,990,10\nC,A,990,10\nC,Farm,99,1\n"
DATA = Path(__file__).parents[3] / "data"


@pytest.fixture(autouse=True)
def without_the_still_picture(request, monkeypatch):
    """Drawing it is most of a small report's time. The tests in the browser have it too."""
    if request.function is not test_names_stay_text:
        monkeypatch.setattr(maps.Map, "picture", lambda _: "data:,")


def page(command, text, *options, **file):
    """Without its scripts and its style."""
    result = command("report", text, *options, "-o", "out.html", **file)
    assert result.status == 0, result.err
    return re.sub(
        r"<(script|style).*?</\1>", "", Path("out.html").read_text(encoding="utf-8"), flags=re.DOTALL
    )


def section(html, anchor):
    return re.search(f'<section id="{anchor}">(.*?)</section>', html, re.DOTALL)[1]


def download(html, anchor):
    """The first column of the section's CSV file, with the numbers of each row."""
    data = base64.b64decode(re.search('text/csv;base64,(.*?)"', section(html, anchor))[1])
    titles, *rows = csv.reader(data.decode("utf-8-sig").splitlines())
    return {name: dict(zip(titles[1:], map(float, values), strict=True)) for name, *values in rows}


def test_the_page_has_every_section_and_needs_no_other_file(command):
    html = page(command, RING)
    for expected in ("0.010295", "nines", "downtime a year", "outages a year", "exact", "From C."):
        assert expected in html
    assert next(iter(download(html, "what-to-fix-first"))) == "C – Farm"
    assert len(download(html, "likeliest-cuts")) == 4
    assert {start[0] for start in re.findall(r'(?:src|href)="(#|data:|.)', html)} == {"#", "d"}


def test_a_plain_probability_has_no_downtime(command):
    assert "downtime" not in page(command, RING, "-q", "0.1")


def test_with_sources_the_demand_that_is_saved_ranks_the_links_and_ties_share_a_row(command):
    Path("nodes.csv").write_text("node,is_source,demand\nS,1,0\nA,0,1\nB,0,1\nC,0,50\n")
    html = page(command, "from,to,q\nS,A,0.1\nS,B,0.1\nS,C,0.01\n", "--nodes", "nodes.csv")
    savings = {name: row["saving"] for name, row in download(html, "what-to-fix-first").items()}
    assert list(savings.items()) == [("S – C", pytest.approx(0.5)), ("S – A", 0.1), ("S – B", 0.1)]
    assert section(html, "what-to-fix-first").count("<tr><td>") == 2
    assert "2 that tie" in section(html, "what-to-fix-first")
    assert "<b>0.7</b> expected demand unserved" in html


FEEDER = "from,to,failures_per_year,mttr,breaker,switch\nS,A,0.1,4,S,\nA,B,0.2,4,,A\n"


def test_outage_indices_with_switching(command):
    html = page(command, FEEDER, "--source", "S", "--switching-time", "1")
    hours = {name: row["hours_per_year"] for name, row in download(html, "outage-indices").items()}
    assert hours == pytest.approx({"A": 0.6, "B": 1.2})
    assert "<b>0.3</b> SAIFI" in html


def test_breakers_without_a_switching_time_leave_the_indices_out_and_say_why(command):
    html = page(command, FEEDER, "--source", "S")
    assert re.search("Left out: the outage indices.*--switching-time", html)
    assert "SAIFI" not in html


def test_an_option_without_effect_is_refused(command):
    assert "--demand is for the supply" in command("report", RING, "--demand", "2").err
    assert "is for outage indices" in command("report", RING, "--source", "A", "-q", "0.1", "--instant").err


def test_a_fault_tree_has_no_map(command):
    html = page(command, (DATA / "cooling.xml").read_text(), file="tree.xml")
    assert f"<b>{netrel.unreliability(netrel.read_fault_tree('tree.xml')):.6g}</b>" in html
    assert download(html, "what-to-fix-first")
    assert "<figure>" not in html


def test_risks_and_disasters(command):
    Path("risks.csv").write_text("risk,component,q\nduct,north,0.1\nduct,south,0.1\n")
    Path("floods.csv").write_text("disaster,probability,component\nflood,0.5,north\n")
    links = "from,to,name,q\nA,B,north,0\nA,B,south,0.2\n"
    html = page(command, links, "--risks", "risks.csv", "--disasters", "floods.csv")
    quiet, flooded = 0.1, 1 - 0.9 * 0.8
    assert download(html, "disasters")["flood"]["share"] == pytest.approx(flooded / (quiet + flooded))
    assert download(html, "shared-risks")["duct"]["share"] == pytest.approx(1 - 0.2 / (quiet + flooded))
    assert 'data-marks="2 3">duct<' in html


@pytest.mark.parametrize(
    ("options", "q"), [(["--flow", "2", "--capacity", "1"], 0.271), (["--limit", "1"], 0.1)]
)
def test_a_flow_or_a_distance_is_not_answered_as_a_connection(command, options, q):
    html = page(command, RING, "-q", "0.1", "--source", "A", "-t", "B", *options)
    assert f"<b>{q}</b> probability of failing" in html
    assert "A – B" in download(html, "likeliest-cuts")
    assert "cut off" not in html


def test_what_to_build(command):
    Path("options.csv").write_text("from,to,component,cost,q\nS,B,,2,0.1\n,,far,1,0.05\nS,A,,5,0\n")
    links = "from,to,name,q\nS,A,near,0.1\nA,B,far,0.1\n"
    html = page(command, links, "--source", "S", "--budget", "3", "--options", "options.csv")
    assert [row["cost"] for row in download(html, "what-to-build").values()] == [2, 1]
    assert "<b>0.29</b> unserved demand today" in html
    assert "<b>0.029</b> with these built" in html
    assert 'data-marks="5">new link S – B<' in html


def test_uncertainty(command):
    html = section(page(command, "from,to,q\nA,B,0.001\n", "--error-factor", "3"), "uncertainty")
    low, high = map(float, re.search(r"<b>(\S+) to (\S+)</b> in 90%", html).groups())
    assert high / low == pytest.approx(9, rel=0.05)
    assert "<img" in html


def test_parts_that_are_apart_are_named(command):
    assert "2 nodes: X, Y" in page(command, RING + "X,Y,9,1\n")


def test_names_stay_text(command):
    html = page(command, "from,to\n<script>alert(1)</script>,$\\frac$\n", "-q", "0.1", "-t", "$\\frac$")
    assert "<script>alert" not in Path("out.html").read_text(encoding="utf-8")
    assert "&lt;script&gt;" in html


def test_warnings_are_on_the_page(command):
    assert "both directions" in page(command, "from,to\nA,B\nB,A\nB,C\nC,B\n", "-q", "0.1")


def test_what_passes_its_limit_has_a_stand_in_or_is_named(command, monkeypatch):
    def refuse(*_, **__):
        raise netrel.TooLargeError

    monkeypatch.setattr(netrel, "most_probable_cut_sets", refuse)
    monkeypatch.setattr(netrel, "importance", refuse)
    html = page(command, RING)
    assert "Left out: what to fix first" in html
    assert "Only the cuts of one component" in html
    assert list(download(html, "likeliest-cuts")) == ["C – Farm"]


def test_a_bracket_is_rounded_outward():
    assert formats.bracket(0.12345679, 0.12345671 + 1e-7) == "0.1234567 to 0.1234569"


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
