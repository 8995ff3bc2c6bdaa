"""A bad value from a table of nodes or links is reported where it stands."""

import pytest

import netrel


@pytest.fixture
def model(tmp_path):
    path = tmp_path / "model.csv"
    path.write_text("from,to,name,kind\na,b,one,pipe\nb,c,two,pipe\nc,d,three,pipe\n")
    return path


@pytest.mark.parametrize(
    ("keyword", "text", "line"),
    [
        ("links", "name,oneway\nthree,sideways\none,yes\n", 2),
        ("links", "name,directed\nthree,sideways\none,yes\n", 2),
        ("links", "name,in_service\nthree,sideways\none,yes\n", 2),
        ("links", "name,kind,oneway\nthree,,sideways\n,pipe,yes\n", 2),
        ("links", "name,oneway,in_service\none,yes,no\nthree,sideways,yes\n", 3),
        ("nodes", "node,in_service\na,yes\nd,sideways\n", 3),
    ],
)
def test_an_error_names_the_line_of_the_table(model, keyword, text, line):
    table = model.with_name("added.csv")
    table.write_text(text)
    with pytest.raises(netrel.InputError, match=rf"added\.csv, line {line}: .*'sideways'"):
        netrel.read_graph(model, out_of_service="drop", **{keyword: table})


def test_a_warning_names_the_line_of_the_table(model):
    table = model.with_name("added.csv")
    table.write_text("name,status\nthree,sideways\none,on\n")
    with pytest.warns(netrel.NetrelWarning, match=r"added\.csv, line 2: .*'sideways'"):
        netrel.read_graph(model, links=table)


def test_the_models_own_value_is_still_reported_there(model):
    model.write_text("from,to,name,oneway\na,b,one,yes\nb,c,two,sideways\n")
    table = model.with_name("added.csv")
    table.write_text("name,mttr\ntwo,8\n")
    with pytest.raises(netrel.InputError, match=r"model\.csv, line 3"):
        netrel.read_graph(model, links=table)
