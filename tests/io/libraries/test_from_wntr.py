import pytest

from netrel import InputError, from_wntr, read_graph
from tests.io.reading import SAMPLES, ways

wntr = pytest.importorskip("wntr")


@pytest.mark.filterwarnings("ignore::UserWarning:wntr")
@pytest.mark.parametrize("name", ["town", "Net1", "Net2", "Net3", "ky10"])
def test_wntr_and_the_reader_agree(tmp_path, name):
    path = tmp_path / "town.inp"
    path.write_text(
        (SAMPLES / "town.inp").read_text().replace("[draft] ", "").replace("120  Closed", "120 0 Closed")
    )
    path = path if name == "town" else wntr.library.model_library.get_filepath(name)
    read, converted = read_graph(path), from_wntr(wntr.network.WaterNetworkModel(str(path)))
    assert ways(converted) == ways(read)
    assert dict(converted.nodes(data="is_source")) == dict(read.nodes(data="is_source"))
    flow_unit = wntr.epanet.FlowUnits[read.graph["demand_unit"]].factor
    for node, demand in read.nodes(data="demand", default=0):
        assert converted.nodes[node].get("demand", 0) == pytest.approx(demand * flow_unit)
    metres = 0.3048 if read.graph["length_unit"] == "ft" else 1
    named = {link["name"]: link for *_, link in converted.edges(data=True)}
    for *_, link in read.edges(data=True):
        assert named[link["name"]]["length"] == pytest.approx(link["length"] * metres)
        assert named[link["name"]].get("starts_closed") == link.get("starts_closed")


def test_refusals():
    with pytest.raises(InputError, match="read_graph reads a file"):
        from_wntr("Net1.inp")
    with pytest.raises(InputError, match="no nodes"):
        from_wntr(wntr.network.WaterNetworkModel())
