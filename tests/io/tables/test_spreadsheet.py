import sys
import zipfile
from datetime import time, timedelta

import pytest

from netrel import InputError, NetrelWarning, read_graph
from netrel.io import files
from tests.io.reading import links, read

openpyxl = pytest.importorskip("openpyxl")
LINKS = [["From", "To", "p"], ["S", "T", 0.9]]


def workbook(folder, sheets, styles=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    for cell, style in styles:
        book.worksheets[0][cell].number_format = style
    book.save(folder / "links.xlsx")
    return folder / "links.xlsx"


def test_cells_mean_what_they_show(tmp_path):
    rows = [["Lines"], [], [None, "From", "To", "Up (%)", "km", "q"], [None, 7, 12.0, 0.995, 1.234, "0,5"]]
    path = workbook(tmp_path, {"Lines": rows}, [("B4", "000"), ("D4", "0.0%")])
    assert links(read_graph(path)) == [("007", "12", {"Up (%)": 0.995, "km": 1.234, "q": 0.5})]


def test_a_duration_is_read_in_hours(tmp_path):
    path = workbook(tmp_path, {"Lines": [["From", "To", "MTTR"], ["S", "T", timedelta(minutes=90)]]})
    with pytest.warns(NetrelWarning, match="C2 is a duration"):
        assert links(read_graph(path)) == [("S", "T", {"MTTR": 1.5})]


def test_the_sheet_with_links_is_found(tmp_path):
    path = workbook(tmp_path, {"Notes": [["As built", 2024]], "Empty": [], "Lines": LINKS})
    assert links(read_graph(path)) == [("S", "T", {"p": 0.9})]


def test_two_sheets_with_links_need_a_choice(tmp_path):
    path = workbook(tmp_path, {"Today": LINKS, "Planned": [*LINKS, ["S", "T", 0.8]]})
    with pytest.raises(InputError, match=r"'Today', 'Planned'.*sheet="):
        read_graph(path)
    assert read_graph(path, sheet="planned").size() == read_graph(path, sheet=2).size() == 2
    with pytest.raises(InputError, match="no sheet 'Past'"):
        read_graph(path, sheet="Past")


def test_limits_and_damage(tmp_path, monkeypatch):
    path = workbook(tmp_path, {"Lines": LINKS})
    with pytest.raises(InputError, match="damaged"):
        read(tmp_path, "cut.xlsx", path.read_bytes()[:-100])
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("xl/extra.xml", '<!DOCTYPE a [<!ENTITY e "text">]><a/>')
    with pytest.raises(InputError, match="entity"):
        read_graph(path)
    monkeypatch.setattr(files, "MAX_BYTES", path.stat().st_size)
    with pytest.raises(InputError, match="unpacks to more"):
        read_graph(path)


def test_the_missing_extra_is_named(tmp_path, monkeypatch):
    path = workbook(tmp_path, {"Lines": LINKS})
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(InputError, match=r"netrel\[xlsx\]"):
        read_graph(path)


def test_clock_times_are_hours_whatever_the_title_says(tmp_path):
    rows = [["From", "To", "MTTR (days)"], ["S", "A", time(6)], ["A", "B", 1.5], ["B", "T", 2]]
    with pytest.warns(NetrelWarning, match="C2 is a duration"):
        graph = read_graph(workbook(tmp_path, {"Lines": rows}, [("C3", "h:mm")]))
    assert [hours for *_, hours in graph.edges(data="mttr")] == [6, 36, 48]


@pytest.mark.parametrize("style", ['0.0" %"', "0.0\\%", '0.0 "%"'])
def test_a_printed_percent_sign_means_what_it_shows(tmp_path, style):
    path = workbook(tmp_path, {"Lines": [["From", "To", "q"], ["S", "T", 0.5]]}, [("C2", style)])
    assert links(read_graph(path)) == [("S", "T", {"q": 0.005})]


@pytest.mark.parametrize("rows", [[["north_bus", "south_bus"], [1, 2]], [["Here", "There"], ["T", "S"]]])
def test_a_sheet_that_may_hold_more_links_is_named(tmp_path, rows):
    path = workbook(tmp_path, {"Lines": LINKS, "Ties": rows})
    with pytest.warns(NetrelWarning, match="'Ties' may hold links too"):
        assert read_graph(path).size() == read_graph(path, sheet="Lines").size() == 1
