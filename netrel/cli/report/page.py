"""Sections and a map as one HTML page that needs no other file."""

import base64
import hashlib
import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from importlib.resources import files
from typing import TYPE_CHECKING

import matplotlib.figure
from jinja2 import Environment, PackageLoader, StrictUndefined

from netrel.cli.report.tables import Table

if TYPE_CHECKING:
    from netrel.cli.report.maps import Map


@dataclass(frozen=True)
class Figure:
    """A number that stands out."""

    value: str
    label: str
    bracket: str = ""


@dataclass(frozen=True)
class Picture:
    address: str
    description: str


def png_address(figure: matplotlib.figure.Figure) -> str:
    """In an image, nothing in a name can act on the page."""
    data = io.BytesIO()
    figure.savefig(data, format="png", dpi=150)
    return "data:image/png;base64," + base64.b64encode(data.getvalue()).decode()


@dataclass(frozen=True)
class Section:
    title: str
    explanation: str
    figures: Sequence[Figure] = ()
    table: Table | None = None
    accuracy: str = ""
    """How far its numbers can be trusted, where they are not exact."""
    picture: Picture | None = None

    @property
    def anchor(self) -> str:
        return "-".join(self.title.lower().split())


@dataclass(frozen=True)
class Notice:
    text: str
    items: Sequence[str] = ()


def render(
    title: str,
    sections: Sequence[Section],
    notices: Sequence[Notice],
    facts: Mapping[str, str],
    map: "Map | None",
) -> str:
    """The first section heads the page. The browser may run these scripts only, and load nothing."""
    own = files(__package__)
    scripts = [own / "tables.js"]
    if map:
        scripts += [files("bokeh") / "server" / "static" / "js" / "bokeh.min.js", own / "map.js"]
    texts = [script.read_text(encoding="utf-8") for script in scripts]
    digests = [base64.b64encode(hashlib.sha256(text.encode()).digest()).decode() for text in texts]
    templates = Environment(
        loader=PackageLoader(__package__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return templates.get_template("page.html").render(
        title=title,
        head=sections[0],
        sections=sections[1:],
        notices=notices,
        facts=facts,
        map=map,
        scripts=texts,
        digests=digests,
        style=(own / "page.css").read_text(encoding="utf-8"),
        version=version("netrel"),
    )
