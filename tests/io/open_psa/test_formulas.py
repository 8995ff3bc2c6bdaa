import math

import pytest

import netrel
from tests.references import table

A, B, C = (f'<basic-event name="{name}"/>' for name in "abc")


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (A, 0.1),
        (f"<or>{A}{B}{A}</or>", 0.28),
        (f"<and>{A}<or>{A}{B}</or></and>", 0.1),
        (f'<atleast min="2">{A}{B}{C}</atleast>', 0.098),
        (f"<and>{A}<not>{B}</not></and>", 0.08),
        (f"<xor>{A}{B}</xor>", 0.26),
        (f"<xor>{A}{B}{C}</xor>", 0.404),
        (f"<nor>{A}{B}</nor>", 0.72),
        (f"<nand>{A}{B}</nand>", 0.98),
        (f"<iff>{A}{B}</iff>", 0.74),
        (f"<iff>{A}{B}{C}</iff>", 0.404),
        (f"<imply>{A}{B}</imply>", 0.92),
        (f"<imply>{A}{A}</imply>", 1),
        (f'<cardinality min="1" max="2">{A}{B}{C}</cardinality>', 0.49),
        (f'<cardinality min="0" max="1">{A}{B}{C}</cardinality>', 0.902),
        (f'<cardinality min="2" max="3">{A}{B}{C}</cardinality>', 0.098),
        ('<and><event name="a"/><constant value="true"/></and>', 0.1),
    ],
)
def test_gates(read, formula, expected):
    tree = read(formula)
    for method in ("auto", "enumeration"):
        assert netrel.unreliability(tree, method=method) == pytest.approx(expected)
    swapped = {name: {"a": 0.1, "b": 0.2, "c": 0.3}[name] for name in tree.components}
    assert netrel.reliability(tree.dual(), swapped) == pytest.approx(expected)


@pytest.mark.parametrize(("state", "expected"), [("true", 0.28), ("false", 0.2)])
def test_house_events(read, state, expected):
    house = f'<define-house-event name="h"><constant value="{state}"/></define-house-event>'
    tree = read(f'<or><and><house-event name="h"/>{A}</and>{B}</or>', house)
    assert netrel.unreliability(tree) == pytest.approx(expected)


def test_exponential_events(read):
    event = (
        '<define-parameter name="rate"><float value="1e-15"/></define-parameter><define-basic-event name="e">'
        '<exponential><parameter name="rate"/><system-mission-time/></exponential></define-basic-event>'
    )
    tree = read('<basic-event name="e"/>', event, mission_time=10)
    assert netrel.unreliability(tree) == pytest.approx(-math.expm1(-1e-14), rel=1e-14, abs=0)
    assert netrel.mttf(tree) == pytest.approx(1e15)
    with pytest.raises(ValueError, match="mission_time="):
        read('<basic-event name="e"/>', event)


@pytest.mark.parametrize(
    ("formula", "more", "message"),
    [
        ('<gate name="pumps"/>', "", "line 3.*gate 'pumps' is not defined"),
        (
            '<gate name="g"/>',
            '<define-gate name="g"><gate name="top"/></define-gate>',
            "circular: 'top' -> 'g'",
        ),
        (A, '<define-gate name="g"><gate name="g"/></define-gate>', "'g' is circular"),
        (A, '<define-event-tree name="x"/>', "line 4.*<define-event-tree> is not supported"),
        (A, '<define-substitution name="x"/>', "line 4.*<define-substitution> is not supported"),
        ('<house-event name="h"/>', "", "line 3.*house-event 'h' is not defined"),
        ('<basic-event name="t.z"/>', "", "line 3.*'t.z' is not defined"),
        ('<gate name="a"/>', "", "line 3.*'a' is used as a gate but is a basic-event"),
        (f"<imply>{A}</imply>", "", "line 3.*imply gate 'top' has 1 inputs"),
        (f"<inhibit>{A}{B}</inhibit>", "", "line 3.*<inhibit> is not supported"),
        (A, f'<define-gate name="other">{B}</define-gate>', "'top', 'other' could each.*top="),
        (A, f'<define-gate name="a">{B}</define-gate>', "'a' is already defined"),
        (f'<cardinality min="2" max="1">{A}{B}</cardinality>', "", "line 3.*at least 2 and at most 1"),
        (f'<atleast min="2">{A}{A}</atleast>', "", "'top' lists an input twice"),
        (f'<atleast min="3">{A}{B}</atleast>', "", "at least 3 of 2"),
        (
            '<event name="e"/>',
            '<define-basic-event name="e"><Weibull/></define-basic-event>',
            "line 4.*<Weibull> of 'e', the number of arguments is 0",
        ),
        (
            '<event name="e"/>',
            '<define-basic-event name="e"><int value="2"/></define-basic-event>',
            "'e' is 2",
        ),
    ],
)
def test_refusals_name_the_cause(read, formula, more, message):
    with pytest.raises(netrel.InputError, match=message):
        read(formula, more)


@pytest.mark.parametrize(
    "analysis", [netrel.importance, netrel.minimal_path_sets, netrel.bounds, netrel.mttf]
)
def test_analyses_that_need_monotony_refuse_not_and_xor(read, analysis):
    with pytest.raises(ValueError, match="monotone"):
        analysis(read(f"<xor>{A}{B}</xor>"))


def test_published_trees(shared):
    for row in table("fault-trees.tsv"):
        if row["file"] not in ("das9701.xml", "nus9601.xml"):
            tree = netrel.read_fault_tree(shared / "fault-trees" / row["file"])
            assert f"{netrel.unreliability(tree):.5e}" == row["top_event_probability"], row["file"]
            if row["minimal_cut_sets"]:
                assert netrel.count_minimal_cut_sets(tree) == int(row["minimal_cut_sets"]), row["file"]


def test_a_published_tree_with_negations_has_the_cuts_that_scram_finds(shared):
    assert (
        netrel.count_minimal_cut_sets(netrel.read_fault_tree(shared / "fault-trees" / "das9601.xml")) == 4259
    )


def test_a_probability_on_demand_beside_lifetimes(read):
    wear = '<exponential><float value="0.01"/><float value="1"/></exponential>'
    tree = read(f'<or>{A}<event name="e"/></or>', f'<define-basic-event name="e">{wear}</define-basic-event>')
    laws = tree.lifetimes | {"a": netrel.on_demand(0.1)}
    assert netrel.survival(tree, laws, 100) == pytest.approx(0.9 / math.e)
