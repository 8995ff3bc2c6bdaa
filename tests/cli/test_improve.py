import json

import networkx as nx
import pytest

import netrel

LINE = "from,to,mttf,mttr,length\na,b,990,10,3\nb,c,990,10,4\nc,d,990,10,5\n"


def write(name, text):
    with open(name, "w", encoding="utf-8") as file:
        file.write(text)


@pytest.mark.parametrize("saved", ["better.graphml", "better.json"])
def test_options_from_a_table_and_the_saved_network(command, saved):
    write("options.csv", "name,from,to,cost\nring,a,d,5\nshort,a,c,2\n")
    result = command("improve", LINE, "--options", "options.csv", "--budget", "5", "--save", saved, "--json")
    ring = 1 - 0.99**4 - 4 * 0.99**3 * 0.01
    assert (result.data["before"], result.data["after"]) == pytest.approx((1 - 0.99**3, ring))
    assert result.data["optimal"] and [row["to"] for row in result.data["chosen"]] == ["d"]
    assert command("reliability", None, "--json", file=saved).data["unreliability"] == pytest.approx(ring)
    if "json" in saved:
        with open(saved, encoding="utf-8") as file:
            data = json.load(file)
        graph = nx.node_link_graph(data | {"links": data["edges"]})  # The key before networkx 3.6.
    else:
        graph = nx.read_graphml(saved)
    assert netrel.unreliability(netrel.Network(graph)) == pytest.approx(ring)


def test_candidates_with_numbers_from_the_command(command):
    options = ["--source", "a", "--mttf", "90", "--mttr", "10", "--double", "length", "--faster-repair", "1"]
    result = command("improve", LINE, *options, "--budget", "4")
    served = 0.99 * (1 + 90 / 95 * (1 + 0.9))
    assert f"after      {3 - served:.6g}" in result.out and "optimal" in result.out
    assert "double a – b" in result.out and "upgrade b – c to mttr 5" in result.out


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "give --budget"),
        (["--double", "1"], "give --budget"),
        (["--budget", "1"], "what could be built"),
        (["--budget", "1", "--within", "5"], "no node has coordinates"),
        (["--budget", "1", "--double", "price"], "'price'"),
        (["--budget", "1", "--double", "1", "--save", "better.txt"], ".graphml"),
        (["--budget", "1", "--options", "options.csv"], "line 2"),
    ],
)
def test_bad_input(command, options, message):
    write("options.csv", "from,to,cost\na,e,5\n")
    result = command("improve", LINE, *options)
    assert result.status and message in result.err
