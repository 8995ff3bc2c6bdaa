import csv
import io

import networkx as nx
import pytest

from tests.references import generated_graph

BRIDGE = "from,to,up\nS,A,0.82\nS,B,0.78\nA,B,0.66\nA,T,0.91\nB,T,0.73\n"
LINE = "from,to,MTTF,MTTR,faults,km\nS,A,990,10,8.76,2\nA,T,1960,40,0,3\n"
ENDS = ("-t", "S", "-t", "T")


def as_text(graph):
    return "from,to\n" + "".join(f"{u},{v}\n" for u, v in graph.edges)


@pytest.mark.parametrize(
    ("text", "options", "q"),
    [
        (BRIDGE, [*ENDS, "-p", "up"], 0.0786962304),
        (BRIDGE, [*ENDS, "-p", "90%", "--method", "factoring"], 0.02152),
        (BRIDGE, ["--directed", "--source", "S", "-t", "T", "-q", "0.1"], 0.02881),
        (LINE, [], 0.0298),
        (LINE, ["-q", "0.1", "-q", "0.1"], 0.19),
        (LINE, ["-p", "0.99999999999999999999"], 2e-20),
        (LINE, ["--mttf", "90", "--mttr", "10"], 0.19),
        (LINE, ["--failures-per-year", "faults", "--mttr", "1000"], 0.5),
        (
            LINE.replace("MTT", "X"),
            ["--failures-per-length-year", "4.38", "--length", "km", "--mttr", "1000"],
            0.8,
        ),
        (LINE, ["-q", "0.5", "--failing-nodes"], 1 - 0.5**5),
        (LINE, ["-q", "0", "--node-q", "0.5"], 0.875),
        (LINE, ["-q", "0", "--node-p", "0.9", "--failing-node", "A"], 0.1),
    ],
)
def test_reliability(command, text, options, q):
    result = command("reliability", text, *options, "--json")
    assert (result.status, result.err, result.data["exact"]) == (0, "", True)
    assert result.data["unreliability"] == pytest.approx(q, rel=1e-12, abs=0)
    assert result.data["reliability"] == pytest.approx(1 - q)


def test_it_prints_the_nodes_that_it_took(command):
    text = 'graph [ node [ id 7 label "Oslo" ] node [ id 8 label "Bergen" ] edge [ source 7 target 8 ] ]'
    assert "Oslo, Bergen" in command("reliability", text, "-t", "7", "-t", "8", "-p", "1", file="a.gml").out


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (None, ["-p", "0.9"], "links.csv"),
        (BRIDGE, ["-t", "X", "-p", "0.9"], "terminal 'X'"),
        (BRIDGE, [], "has no probability"),
        (BRIDGE, ["-p", "1.5"], "p is 1.5"),
        (BRIDGE, ["-p", "0.9", "-q", "0.1"], "-p and -q"),
        (BRIDGE, ["-p", "0.9", "-p", "0.8"], "-p takes one value, but was given 0.9 and 0.8"),
        (BRIDGE, ["-p", "0.9", "--directed", "--undirected"], "--directed or --undirected"),
        (BRIDGE, ["--mttf", "9"], "repair time"),
        (BRIDGE, ["-p", "0.9", "--directed"], "--source"),
        (BRIDGE, ["-p", "0.9", "--method", "convolution"], '"sweep"'),
        (BRIDGE, ["-p", "0.9", "-o", "links.csv"], "is the input file"),
        (BRIDGE, ["-p", "0.9", "-o", "no/where.txt"], "no such folder"),
    ],
)
def test_bad_input_gets_one_message(command, text, options, cause):
    result = command("reliability", text, *options)
    assert (result.status, result.out, result.err.count("\n")) == (2, "", 1)
    assert cause in result.err


def test_a_disconnected_network_gets_a_warning(command):
    result = command("reliability", BRIDGE + "X,Y,0.5\n", "-p", "up", "--json")
    assert result.data["reliability"] == 0
    assert "X, Y" in result.err


def test_too_large_for_exact_gives_bounds(command):
    text, options = as_text(generated_graph("grid 22")), ["-t", "0", "-t", "483", "-q", "1e-6", "--json"]
    data = command("reliability", text, *options).data
    assert (data["exact"], data["method"]) == (False, "bounds")
    assert data["q_interval"] == pytest.approx([2.000004e-12] * 2, rel=2e-6, abs=0)
    assert command("reliability", text, *options, "--exact").status == 3


def test_too_large_for_bounds_gives_an_estimate(command):
    result = command("reliability", as_text(nx.complete_graph(30)), "-q", "0.9", "--memory-limit", "1e5")
    assert "Monte Carlo estimate" in result.out
    assert " to " in result.out


def test_importance(command):
    rows = command("importance", BRIDGE, *ENDS, "-p", "up", "--json").data["components"]
    assert (rows[0]["from"], rows[0]["to"], rows[0]["birnbaum"]) == ("A", "T", pytest.approx(0.29119456))
    data = command("importance", "from,to\nS,T\n", "-q", "0.1", "--measure", "risk-reduction", "--json").data
    assert float(data["components"][0]["risk-reduction"]) == float("inf")


def test_cuts(command):
    cuts = command("cuts", BRIDGE, *ENDS, "-p", "up", "--max-size", "2", "--json").data["cuts"]
    assert [cut["probability"] for cut in cuts] == pytest.approx([0.18 * 0.22, 0.09 * 0.27])
    assert "S – A + S – B" in command("cuts", BRIDGE, *ENDS, "-p", "up", "--top", "1").out


def test_availability(command):
    assert command("availability", LINE, "--json").data["downtime_per_year"] == pytest.approx(0.0298 * 8760)
    assert "--mttr" in command("availability", LINE, "-p", "0.9").err


@pytest.mark.parametrize("name", ["importance", "cuts"])
def test_names_stay_text_in_a_spreadsheet(command, name):
    out = command(name, "from,to\n=1+1,@SUM(A1)\n", "-q", "0.1", "--csv").out
    cells = [cell for row in csv.reader(io.StringIO(out)) for cell in row]
    assert any(cell.startswith("'=1+1") for cell in cells)
    assert not any(cell.startswith(("=", "@")) for cell in cells)


MODEL = """{"nodes": [{"id": "A", "is_source": true}, {"id": "B", "demand": 2}, {"id": "C", "demand": 6},
  {"id": "D", "is_source": true}], "edges": [{"source": "A", "target": "B", "name": "north"},
  {"source": "B", "target": "C", "normally_open": true}, {"source": "C", "target": "D", "name": "south"}]}"""


@pytest.mark.parametrize(
    ("options", "q"),
    [
        (["--source", "A", "--source", "D"], 0.5),
        (["--sources", "is_source"], 0.5),
        (["-t", "B"], 0.375),
        ([], 0.875),
    ],
)
def test_several_sources(command, options, q):
    result = command("reliability", MODEL, "-q", "0.5", *options, "--json", file="model.json")
    assert result.data["unreliability"] == q
    assert result.data["sources"] == (["A", "D"] if options else [])
    assert "normally open links are counted as usable: B – C" in result.err


def test_links_go_by_their_names(command):
    def run(*options):
        return command("importance", MODEL, "-q", "0.5", *options, file="model.json").out

    assert "north (A – B)" in run()
    assert run("--csv").splitlines()[:2] == ["from,to,key,node,q,birnbaum,name", "A,B,0,,0.5,0.25,north"]


def test_a_column_of_failures_per_year_is_read_by_itself(command):
    data = command("availability", "from,to,failures_per_year,mttr\nS,T,8.76,1000\n", "--json").data
    assert data["unavailability"] == 0.5


def test_importance_beyond_exact_says_so(command):
    text = as_text(generated_graph("grid 14"))
    options = ["-t", "0", "-t", "195", "-q", "1e-4", "--measure", "criticality", "--memory-limit", "2e7"]
    data = command("importance", text, *options, "--json").data
    assert (data["exact"], data["tolerance"]) == (False, 1e-4)
    assert data["components"][0]["criticality"] == pytest.approx(0.5, abs=2e-4)
    assert "right to within 0.01" in command("importance", text, *options, "--tolerance", "0.01").out


def test_equipment_takes_the_numbers_of_links(command):
    text = "from,to,fails_as\nA,B,T\nB,C,T\nC,A,T\nC,D,\n"
    assert command("reliability", text, "-q", "0.1", "--json").data["unreliability"] == pytest.approx(0.19)
