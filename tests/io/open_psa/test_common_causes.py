import pytest

import netrel

MEMBERS = "".join(f'<basic-event name="{name}"/>' for name in "xyz")
TWO_OF_THREE = f'<atleast min="2">{MEMBERS}</atleast>'


def group(model, factors, name="pumps", members=MEMBERS):
    listed = "".join(
        f'<factor level="{level}"><float value="{value}"/></factor>' for level, value in factors.items()
    )
    return (
        f'<define-CCF-group name="{name}" model="{model}"><members>{members}</members>'
        f'<distribution><float value="0.1"/></distribution><factors>{listed}</factors></define-CCF-group>'
    )


@pytest.mark.parametrize(
    ("model", "factors", "by_size", "from_scram"),
    [
        ("beta-factor", {3: 0.2}, [0.08, None, 0.02], 0.0378125),
        ("MGL", {2: 0.2, 3: 0.3}, [0.08, 0.007, 0.006], 0.0444184),
        ("alpha-factor", {1: 0.7, 2: 0.2, 3: 0.1}, [0.07 / 1.4, 0.02 / 1.4, 0.03 / 1.4], 0.069566),
        ("phi-factor", {1: 0.7, 2: 0.2, 3: 0.1}, [0.07, 0.02, 0.01], 0.0812779),
    ],
)
def test_models(read, model, factors, by_size, from_scram):
    tree = read(TWO_OF_THREE, group(model, factors))
    assert [tree.probabilities.get(name) for name in ("[x]", "[y z]", "[x y z]")] == pytest.approx(by_size)
    assert float(f"{netrel.unreliability(tree):.6g}") == from_scram


def test_only_the_causes_of_members_under_the_top_count(read):
    tree = read('<basic-event name="x"/>', group("MGL", {2: 0.2, 3: 0.3}))
    assert set(tree.components) == {"[x]", "[x y]", "[x z]", "[x y z]"}


def test_missing_levels_warn(read):
    with pytest.warns(netrel.NetrelWarning, match="no factor past level 2"):
        assert "[x y z]" not in read(TWO_OF_THREE, group("MGL", {2: 0.2})).components
    with pytest.warns(netrel.NetrelWarning, match=r"add up to 0\.9"):
        read(TWO_OF_THREE, group("phi-factor", {1: 0.7, 2: 0.2}))


@pytest.mark.parametrize(
    ("more", "message"),
    [
        (group("gamma", {3: 0.2}), "the model 'gamma'"),
        (group("beta-factor", {3: 1.2}), "a factor of 'pumps' is 1.2"),
        (group("beta-factor", {2: 0.2, 3: 0.1}), "needs one factor"),
        (group("MGL", {3: 0.2}), "each level from 2 to 3"),
        (group("alpha-factor", {1: 0.5, 2: 0.3, 3: 0.1, 4: 0.1}), "each level from 1 to 3"),
        (group("MGL", {2: 0.2}) + group("MGL", {2: 0.2}, "valves"), "'x' is in two common-cause groups"),
        (group("MGL", {2: 0.2}, members=MEMBERS * 2), "each listed once"),
        (
            group("MGL", {2: 0.2}, members=MEMBERS + '<basic-event name="a"/>'),
            "'a' .* probability of its own",
        ),
    ],
)
def test_refusals(read, more, message):
    with pytest.raises(netrel.InputError, match=f"line 4: .*{message}"):
        read(TWO_OF_THREE, more)
