"""The page as a reader uses it, in headless Chromium."""

import csv
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from netrel.cli import main

TAG, FORMULA = "</script><img src=x onerror=alert(1)>", "=1+1"
# A ring from which three dead ends hang, one of them two links long.
LINKS = [
    ("Plant", "Mill", 0.1),
    ("Mill", "Zürich", 0.2),
    ("Zürich", "Plant", 0.3),
    ("Mill", "Farm", 0.25),
    ("Farm", TAG, 0.5),
    ("Plant", FORMULA, 0.01),
    ("Plant", "Quay", 0.01),
]
OFFLINE = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]

PLOT = "Bokeh.documents[0].get_model_by_name('map')"
PIXEL_OF = f"""name => {{
    const plot = {PLOT}, box = document.getElementById('map').getBoundingClientRect();
    const {{ xs, ys }} = new NetworkMap(plot).shapes[data.names.indexOf(name)];
    const share = (at, range) => ((at[0] + at.at(-1)) / 2 - range.start) / (range.end - range.start);
    const [x, y] = [share(xs, plot.x_range), share(ys, plot.y_range)];
    return [box.left + box.width * x, box.bottom - box.height * y];
}}"""


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        pytest.skip("there is no browser: put Chromium on the PATH to test the report in it")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=OFFLINE)


@pytest.fixture(scope="module")
def address(browser, tmp_path_factory):
    links = tmp_path_factory.mktemp("report") / "links.csv"
    with links.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([("from", "to", "q"), *LINKS])
    with pytest.raises(SystemExit, match="0"):
        main(["report", str(links), "--source", "Plant", "-o", str(links.with_suffix(".html"))])
    return links.with_suffix(".html").as_uri()


@pytest.fixture(scope="module")
def page(browser, address):
    """No test may raise an error or a dialog, or make the page ask for another file."""
    page, faults = browser.new_page(viewport={"width": 1300, "height": 1000}), []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("dialog", lambda dialog: (faults.append(dialog), dialog.dismiss()))
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("request", lambda asked: asked.url.startswith((address, "data:")) or faults.append(asked.url))
    page.goto(address)
    page.wait_for_selector("body.live")
    yield page
    assert faults == []


def view(page):
    return page.evaluate(f"[{PLOT}.x_range.start, {PLOT}.x_range.end - {PLOT}.x_range.start]")


def highlighted(page, layer):
    return page.evaluate(f"{PLOT}.renderers.find(one => one.name === '{layer}').data_source.get_length()")


def first_cells(page, section):
    return page.locator(f"#{section} tbody td:first-child").all_text_contents()


def test_the_map_pans_and_zooms(page):
    page.click("#whole")
    start, width = view(page)
    page.mouse.move(300, 500)
    page.mouse.down()
    page.mouse.move(400, 500, steps=3)
    page.mouse.up()
    assert view(page)[0] < start
    page.click("#zoom-in")
    assert view(page)[1] == pytest.approx(width / 2)
    page.mouse.move(300, 500)
    page.mouse.wheel(0, -200)
    page.wait_for_timeout(200)
    assert view(page)[1] < 0.49 * width
    page.click("#whole")
    assert view(page) == pytest.approx([start, width])


@pytest.mark.parametrize(
    ("name", "numbers"), [("Farm", "Cut off with: 0.283"), ("Mill – Farm", "Share: 33.4%")]
)
def test_pointing_gives_the_numbers_and_a_click_finds_the_rows(page, name, numbers):
    page.mouse.move(*page.evaluate(PIXEL_OF, name), steps=2)
    expect(page.locator("#readout b")).to_have_text(name)
    expect(page.locator("#readout")).to_contain_text(numbers)
    page.mouse.down()
    page.mouse.up()
    expect(page.locator("span.picked").first).to_have_text(name)


def test_a_row_shows_its_links_on_the_map(page):
    page.locator("#likeliest-cuts tr", has_text=" + ").first.click()
    assert highlighted(page, "picked links") == 2


@pytest.mark.parametrize(("typed", "name"), [("zurich", "Zürich"), ("<img", TAG)])
def test_search(page, typed, name):
    page.fill("#search", typed)
    page.press("#search", "Enter")
    expect(page.locator("#readout b")).to_have_text(name)
    assert highlighted(page, "picked nodes") == 1
    assert page.locator("img").count() == 1


def test_a_table_sorts_by_number_and_by_name(page):
    assert first_cells(page, "nodes-at-risk")[:2] == [TAG, "Farm"]
    page.locator("#nodes-at-risk th button", has_text="Unserved").click()
    assert first_cells(page, "nodes-at-risk")[0].startswith("2 that tie")
    page.locator("#nodes-at-risk th button", has_text="Node").click()
    assert first_cells(page, "nodes-at-risk")[-3:] == ["Farm", "Mill", "Zürich"]


def test_the_download_has_every_node_and_no_formula(page):
    with page.expect_download() as download:
        page.click("#nodes-at-risk a[download]")
    with open(download.value.path(), encoding="utf-8-sig", newline="") as file:
        cut_off = {row["node"]: float(row["cutoff"]) for row in csv.DictReader(file)}
    mill, zurich = 0.1 * (1 - 0.8 * 0.7), 0.3 * (1 - 0.9 * 0.8)
    farm = 1 - 0.75 * (1 - mill)
    expected = {"Mill": mill, "Zürich": zurich, "Farm": farm, TAG: (1 + farm) / 2, "Quay": 0.01}
    assert cut_off == pytest.approx(expected | {f"'{FORMULA}": 0.01})


def test_the_numbers_show_in_print(page):
    page.emulate_media(media="print")
    assert_still(page)
    page.emulate_media(media="screen")


def test_the_numbers_show_without_scripts(browser, address):
    page = browser.new_page(java_script_enabled=False)
    page.goto(address)
    assert_still(page)


def assert_still(page):
    assert page.locator("#still").is_visible()
    assert not page.locator("#search").is_visible()
    assert page.locator("#nodes-at-risk td", has_text="0.283").first.is_visible()
