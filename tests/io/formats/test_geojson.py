import json

import pytest

from netrel import InputError, NetrelWarning
from tests.io.reading import links, read, sample, ways


def collection(*features, **members):
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


def feature(*places, kind="LineString", **properties):
    return {"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": places}}


def test_lines_meet_at_their_ends(tmp_path):
    graph = read(tmp_path, "known by its content", sample("lines.geojson"))
    assert ways(graph) == ["1.0 1.0-Plant", "1.0 1.0>1.0 0.0"]
    assert graph.nodes["Plant"] == {"longitude": 0, "latitude": 0, "name": "Plant", "is_source": True}
    assert [length for *_, length in links(graph) for length in [length["length"]]] == pytest.approx(
        [222.37, 111.2], abs=0.01
    )


def test_properties_can_name_the_ends(tmp_path):
    lines = [feature([0, 0], [1, 0], u="1.10", v=2, length=5), feature([2, 0], [1.1, 0], u=3, v=2)]
    assert links(read(tmp_path, "a.geojson", collection(*lines))) == [
        ("1.10", "2", {"length": 5}),
        ("2", "3", {}),
    ]
    lines = [feature([0, 0], [1, 0], start=1990, end=2030), feature([1, 0], [2, 0], start=1991, end=2031)]
    with pytest.warns(NetrelWarning, match="joined by their places"):
        assert len(read(tmp_path, "a.geojson", collection(*lines))) == 3
    assert (
        len(read(tmp_path, "a.geojson", collection(*lines), source_column="start", target_column="end")) == 4
    )


def test_projected_coordinates(tmp_path):
    text = collection(feature([0, 0], [30, 40]), crs={"properties": {"name": "EPSG:25832"}})
    graph = read(tmp_path, "a.geojson", text)
    assert (links(graph)[0][2], graph.nodes["30.0 40.0"]) == ({"length": 50}, {"x": 30, "y": 40})


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (feature([1, 0], [1, 1]), "number 2 ends at .* on the middle of number 1"),
        (feature([2.000001, 0], [3, 0]), "within about a metre"),
        (feature(5, 5, kind="Point", name="Far"), "no line ends at 1 of the points, such as 'Far'"),
        (feature(kind="Polygon"), "number 2, whose geometry is Polygon"),
    ],
)
def test_what_is_not_joined_is_named(tmp_path, other, message):
    with pytest.warns(NetrelWarning, match=message):
        read(tmp_path, "a.geojson", collection(feature([0, 0], [1, 0], [2, 0]), other))


@pytest.mark.parametrize(
    ("only", "message"),
    [
        (feature([0, 0]), "number 1 needs at least 2"),
        (feature([0, 0], [1, "x"]), "not two numbers"),
        (feature([[0, 0], [1, 0]], [[2, 0], [3, 0]], kind="MultiLineString"), "no single line"),
        (feature(0, 0, kind="Point"), "no LineString"),
    ],
)
def test_refusals(tmp_path, only, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, "a.geojson", collection(only))
