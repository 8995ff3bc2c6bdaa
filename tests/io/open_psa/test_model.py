"""Names, containers, several files, and the awkward files."""

import csv
from pathlib import Path

import pytest

import netrel

AWKWARD = Path(__file__).parent / "awkward"
with open(AWKWARD / "expected.tsv") as table:
    EXPECTED = list(csv.reader(table, delimiter="\t"))[1:]


def event(name, q, role=""):
    return f'<define-basic-event name="{name}" {role}><float value="{q}"/></define-basic-event>'


def train(name, q):
    """A private component with a pump of its own, and a gate that reads it."""
    gate = '<define-gate name="g"><event name="pump"/></define-gate>'
    return f'<define-component name="{name}" role="private">{gate}{event("pump", q)}</define-component>'


@pytest.mark.parametrize(("files", "expected"), [*EXPECTED, ("unit-on-reference.xml", "0.00995017")])
def test_awkward_files(files, expected):
    tree = netrel.read_fault_tree([AWKWARD / name for name in files.split()], mission_time=8760)
    assert f"{netrel.unreliability(tree):.6g}" == expected


def test_an_undefined_event_has_no_probability():
    with pytest.warns(netrel.NetrelWarning, match="line 4.*never defined.*'a', 'b'"):
        tree = netrel.read_fault_tree(AWKWARD / "undeclared-event.xml")
    assert sorted(map(sorted, netrel.minimal_cut_sets(tree))) == [["a"], ["b"]]
    assert netrel.unreliability(tree, q=0.1) == pytest.approx(0.19)
    with pytest.raises(netrel.InputError, match="'a' has no probability"):
        netrel.unreliability(tree)


def test_the_missing_probabilities_can_be_added(read):
    with pytest.warns(netrel.NetrelWarning, match="'new'"):
        tree = read('<and><event name="a"/><event name="new"/></and>')
    assert netrel.unreliability(tree, q=tree.probabilities | {"new": 0.5}) == pytest.approx(0.05)


def test_private_names_stay_apart(read):
    more = train("one", 0.1) + train("two", 0.2) + event("pump", 0.5)
    tree = read('<and><gate name="one.g"/><gate name="t.two.g"/><event name="pump"/></and>', more)
    assert tree.probabilities == {"t.one.pump": 0.1, "t.two.pump": 0.2, "pump": 0.5}
    assert read('<gate name="one.g"/>', more, top="two.g").components == ("t.two.pump",)
    with pytest.raises(netrel.InputError, match=r"'t\.one\.g', 't\.two\.g' could each be the top"):
        read('<gate name="one.g"/>', more, top="g")
    with pytest.raises(netrel.InputError, match=r"line 3.*refer to it as 't\.one\.pump'"):
        read('<event name="pump"/>', train("one", 0.1))


def test_a_path_and_a_name_are_one_event(read):
    tree = read('<and><event name="x"/><event name="t.x"/></and>', event("x", 0.5))
    assert tree.probabilities == {"x": 0.5}


def test_several_files(read, tmp_path):
    (tmp_path / "more.xml").write_text(f"<opsa-mef><model-data>{event('x', 0.5)}</model-data></opsa-mef>")
    for include in ('<include file="more.xml"/>', '<xi:include href="more.xml"/>'):
        assert read('<event name="x"/>', include).probabilities == {"x": 0.5}
    with pytest.raises(netrel.InputError, match=r"tree\.xml: the file is listed or included twice"):
        read('<event name="a"/>', '<include file="tree.xml"/>')
    with pytest.raises(netrel.InputError, match=r"line 4: there is no file .*less\.xml"):
        read('<event name="a"/>', '<include file="less.xml"/>')
    read('<event name="x"/>', event("x", 0.1))
    with pytest.raises(
        netrel.InputError, match=r"more\.xml, line 1: 'x' is already .* line 4 of .*tree\.xml"
    ):
        netrel.read_fault_tree([tmp_path / "tree.xml", tmp_path / "more.xml"])
