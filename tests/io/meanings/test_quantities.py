import pytest

from netrel import InputError, NetrelWarning, with_failure_rates
from netrel.systems.inputs.units import hours_per_unit, yearly_per_unit
from tests.io.reading import links, read


def link(folder, titles, cells):
    return links(read(folder, "a.csv", f"from;to;{titles}\n1;2;{cells}\n"))[0][2]


@pytest.mark.parametrize(
    ("title", "cell", "name", "value"),
    [
        ("MTTF (years)", "10", "mttf", 87600),
        ("MTTF [a]", "0,5", "mttf", 4380),
        ("mttf_years", "2", "mttf", 17520),
        ("MTTFYears", "2", "mttf", 17520),
        ("MTTF in Jahren", "1", "mttf", 8760),
        ("MTTF (1000 h)", "12", "mttf", 12000),
        ("MTTR / min", "90", "mttr", 1.5),
        ("Repair time (days)", "2", "mttr", 48),
        ("Durée de réparation (jours)", "1", "mttr", 24),
        ("Tiempo de reparación (horas)", "3", "mttr", 3),
        ("MTTR (days)", "36 h", "mttr", 36),
        ("mttr", "4:30", "mttr", 4.5),
        ("mttr", "1 days 06:00:00", "mttr", 30),
        ("mttr", "PT2H15M", "mttr", 2.25),
        ("mttr", "2 h 30 min", "mttr", 2.5),
        ("mttf", "1,5 Jahre", "mttf", 13140),
        ("Failures per year", "0,2", "failures_per_year", 0.2),
        ("Failure rate (f/yr)", "0,2", "failures_per_year", 0.2),
        ("Ausfallrate [1/h]", "1e-5", "failures_per_year", 0.0876),
        ("FIT", "1000", "failures_per_year", 0.00876),
        ("Normally open", "ja", "normally_open", True),
        ("normally_open", "false", "normally_open", False),
        ("breaker", "2", "breaker", "2"),
    ],
)
def test_standard_names_and_units(tmp_path, title, cell, name, value):
    assert link(tmp_path, title, cell)[name] == (
        value if name == "breaker" else pytest.approx(value, rel=1e-15)
    )


@pytest.mark.parametrize(
    ("titles", "cells"),
    [
        ("MTTR (m)", "3"),
        ("mttr_a", "3"),
        ("mttr_min;mttr_max", "3;9"),
        ("MTTF (cycles)", "3"),
        ("MTTF (h);MTTF (years)", "5;3"),
        ("MTTF (years);q", "3;0,1"),
        ("Failure rate (1/km/yr)", "3"),
        ("failures per km per year", "3"),
    ],
)
def test_nothing_is_guessed(tmp_path, titles, cells):
    assert list(link(tmp_path, titles, cells)) == titles.split(";")


def test_a_row_of_units(tmp_path):
    graph = read(tmp_path, "a.csv", "from,to,MTTF,MTTR,length\n,,years,h,km\na,b,10,8,3\n")
    assert links(graph) == [("a", "b", {"MTTF (years)": 10, "mttf": 87600, "MTTR": 8, "length": 3})]


def test_units_in_a_graph_format(tmp_path):
    text = '{"links": [{"source": 1, "target": 2, "MTTF (years)": 10, "mttr": "4:30"}]}'
    assert links(read(tmp_path, "a.json", text))[0][2] == {"MTTF (years)": 10, "mttf": 87600, "mttr": 4.5}
    text = '{"links": [{"source": 1, "target": 2, "up (%)": 99}, {"source": 2, "target": 3, "up (%)": "2%"}]}'
    assert [value for *_, value in read(tmp_path, "a.json", text).edges(data="up (%)")] == [0.99, 0.02]
    with pytest.warns(NetrelWarning, match="was read in per cent"):
        read(tmp_path, "a.json", '{"links": [{"source": 1, "target": 2, "q (%)": 0.5}]}')


def test_a_title_that_the_user_names_keeps_its_unit(tmp_path):
    graph = read(tmp_path, "a.csv", "from,to,length,cuts (1/km/month),fix (days)\na,b,2,0.5,3\n")
    rated = with_failure_rates(graph, "cuts (1/km/month)", "fix (days)").edges["a", "b", 0]
    assert (rated["mttf"], rated["mttr"]) == (730, 72)
    assert (hours_per_unit("MTBF (yr)"), hours_per_unit("mttf"), hours_per_unit(5)) == (8760, 1, 1)
    assert (yearly_per_unit("rate (h^-1)"), yearly_per_unit("failures_per_year")) == (8760, 1)
    with pytest.raises(InputError, match="minutes or months"):
        hours_per_unit("MTTR (m)")
