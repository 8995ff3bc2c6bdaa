import networkx as nx
import pytest

import netrel
from netrel import InputError, Node, read_disasters, read_risks


def table(folder, text):
    (folder / "table.csv").write_text(text, encoding="utf-8")
    return folder / "table.csv"


@pytest.mark.parametrize(
    "text",
    [
        "risk,component,q\nduct,L1,0.01\nduct,007,0.01",
        "Shared ducts\nLink;SRLG;Probability;km\nL1;duct;1%;4,5\n007;duct;;6",
        "risk component q\nduct L1 0.01\nduct 007 0.01\nduct L1 0.01",
    ],
)
def test_risks(tmp_path, text):
    [risk] = read_risks(table(tmp_path, text))
    assert (risk.name, risk.members, dict(risk.attributes)) == ("duct", ("L1", "007"), {"q": 0.01})


def test_members_by_their_ends_and_as_nodes(tmp_path):
    text = "risk,from,to,key,node,MTTF (years),mttr\n1,a,b,,,2,5\n1,b,c,1,,,\n1,,,,c,,"
    [risk] = read_risks(table(tmp_path, text))
    assert risk.members == (("a", "b"), ("b", "c", 1), Node("c"))
    assert (risk.name, risk.attributes["mttf"]) == ("1", 17520)


def test_two_spellings_of_a_risk_are_named(tmp_path):
    with pytest.warns(netrel.NetrelWarning, match="'duct' and 'Duct' are two risks"):
        assert len(read_risks(table(tmp_path, "risk,component,q\nduct,a,0.1\nDuct,b,0.1"))) == 2


def test_disasters(tmp_path):
    text = "disaster,probability,component,q\nflood,0.1,a,0.5\nquake,0.2,a,\nflood,,b,1\ntremor,0.7,,"
    found = [(one.name, one.probability, dict(one.damage)) for one in read_disasters(table(tmp_path, text))]
    assert found == [("flood", 0.1, {"a": 0.5, "b": 1}), ("quake", 0.2, {"a": 1}), ("tremor", 0.7, {})]


def test_an_unknown_member_is_named_with_its_line(tmp_path):
    graph = nx.Graph([("a", "b", {"name": "L1"})])
    with pytest.raises(InputError, match=r"table.csv, line 3: .*'L2'"):
        netrel.Network(graph, risks=read_risks(table(tmp_path, "risk,component,q\nr,L1,0.1\nr,L2,")))
    disasters = read_disasters(table(tmp_path, "disaster,probability,component\nd,0.1,L1\nd,0.1,L2"))
    with pytest.raises(InputError, match=r"table.csv, line 3: .*'L2'"):
        netrel.unreliability(netrel.Network(graph), q=0.1, disasters=disasters)


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (read_risks, "risk,q\nr,0.1", "line 1: the table needs a header with 'risk' and 'component'"),
        (read_risks, "risk,component,q\nr,a,0.1\nr,b,0.2", "line 3: risk 'r' has q = 0.2 here, but 0.1"),
        (read_risks, "risk,component,q\nr,a,0.1\n,b,0.1", "line 3: this row names no risk"),
        (read_risks, "risk,component,q\nr,a,5", r"line 2: .*outside \[0, 1\]"),
        (read_risks, "risk,component,q\nr,,0.1", "line 2: risk 'r' has no member"),
        (read_risks, "risk,from,to,q\nr,a,,0.1", "line 2: .*only one end"),
        (read_disasters, "disaster,component\nd,a", "needs a column 'probability'"),
        (
            read_disasters,
            "disaster,probability,component\nd,0.6,a\nd,0.6,b\ne,0.5,a",
            "line 4: .*add up to 1.1",
        ),
        (read_disasters, "disaster,probability,component\nd,0.6,a\nd,0.5,b", "line 3: .*earlier row"),
        (read_disasters, "disaster,probability,component\nd,0.6,a\ne,,b", "line 3: .*has no probability"),
        (read_disasters, "disaster,probability,component,q\nd,0.6,a,0.5\nd,0.6,b,", "line 3: 'b' has no q"),
        (read_disasters, "disaster,probability,component,p\nd,0.6,a,0.5", "as 'q'"),
        (read_disasters, "disaster,probability,component,q\nd,0.6,a,1\nd,,,0.5", "line 3: .*no component"),
        (read_disasters, "disaster,probability,component\nd,0.6,\ne,0.1,", "would damage nothing"),
    ],
)
def test_refusals(tmp_path, read, text, message):
    with pytest.raises(InputError, match=message):
        read(table(tmp_path, text))


def test_the_earthquakes(shared):
    folder = shared / "studies" / "earthquakes"
    network = netrel.Network(netrel.read_graph(folder / "italy-links.csv"))
    disasters = read_disasters(folder / "italy-disasters.csv")
    assert len(disasters) == 208
    assert netrel.unreliability(network, q=0, disasters=disasters) == pytest.approx(
        0.06538681743828641, rel=1e-9
    )


@pytest.mark.parametrize("title", ["damage", "Failure probability", "p_fail"])
def test_probable_damage_under_another_title_is_not_made_certain_in_silence(tmp_path, title):
    with pytest.warns(
        netrel.NetrelWarning, match=f"{title!r} is not read, so all damage is taken as certain"
    ):
        read_disasters(table(tmp_path, f"disaster,probability,component,{title}\nd,0.1,a,0.5"))
