"""The network on the page: a Bokeh map to explore, and a still picture for print and for no scripts."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from bokeh import models
from bokeh.embed import json_item
from matplotlib.colors import LogNorm, to_hex
from matplotlib.figure import Figure

from netrel._arrays import Floats
from netrel.cli.report.findings import Findings
from netrel.cli.report.formats import number
from netrel.cli.report.marks import Marks
from netrel.cli.report.page import png_address
from netrel.cli.report.tables import Table
from netrel.cli.study import Study
from netrel.plot._drawing import Drawing, drawing_of
from netrel.plot._network import by_component, by_node, draw_risks, marked_nodes
from netrel.plot._shading import COOL, WARM, Shading
from netrel.plot._style import ACCENT, INK, shortened

NEW, PICKED = "#12904a", "#00c8d7"

_SIDE = 1000
"""The map's coordinates run from 0 to this along the network's longer side."""
_CURVE_POINTS = 7


@dataclass(frozen=True)
class Legend:
    label: str
    colours: list[str]
    ticks: list[str]


@dataclass(frozen=True)
class Map:
    drawing: Drawing
    marks: Marks
    nodes: Shading
    links: Shading
    tables: Sequence[Table]

    @property
    def legends(self) -> list[Legend]:
        return [_legend(shading) for shading in (self.nodes, self.links) if shading.scale is not None]

    @property
    def keys(self) -> list[str]:
        """The other kinds of mark that occur."""
        sources, terminals = marked_nodes(self.drawing.network)
        kinds = {"source": sources, "terminal": terminals, "new link": self.marks.new_links}
        return [kind for kind, present in kinds.items() if present]

    def picture(self) -> str:
        figure = Figure(figsize=(10, 6.5), layout="constrained")
        ax = figure.add_subplot()
        for count, ends in enumerate(self.marks.new_links):
            x, y = self.drawing.places[list(ends)].T
            ax.plot(x, y, "--", color=NEW, zorder=4, label=None if count else "new link")
        draw_risks(ax, self.drawing, self.nodes, self.links)
        return png_address(figure)

    def for_the_script(self) -> dict[str, Any]:
        """The plot, and each mark's name and numbers as text. `map.js` sets the sizes and the view."""
        places, curves = (
            self._on_the_map(self.drawing.places),
            self._on_the_map(self.drawing.curves(_CURVE_POINTS)),
        )
        plot = models.Plot(
            name="map",
            x_range=models.Range1d(start=0, end=_SIDE),
            y_range=models.Range1d(start=0, end=_SIDE),
            sizing_mode="stretch_both",
            toolbar_location=None,
            min_border=0,
            outline_line_color=None,
            lod_threshold=None,
        )
        _layer(plot, "picked links", _lines(line_color=PICKED, line_width=11, line_alpha=0.6), xs=[], ys=[])
        links = self._add_links(plot, places, curves)
        self._add_arrowheads(plot, curves)
        _layer(plot, "picked nodes", _dots(size=20, fill_color=PICKED, fill_alpha=0.6), x=[], y=[])
        self._add_rings(plot, places)
        nodes = self._add_nodes(plot, places)
        names = models.Text(x="x", y="y", text="text", x_offset=7, y_offset=-6, text_font_size="11px")
        names.update(text_color=INK, background_fill_color="white", background_fill_alpha=0.6)
        _layer(plot, "names", names, x=[], y=[], text=[])
        zoom = models.WheelZoomTool(maintain_focus=False)
        plot.add_tools(
            models.PanTool(),
            zoom,
            models.HoverTool(renderers=[nodes, links], tooltips=None),
        )
        plot.toolbar.active_scroll = zoom
        return {"plot": json_item(plot), "names": self.marks.names, "numbers": list(self._numbers())}

    def _on_the_map(self, points: Floats) -> Floats:
        stretch = np.array([1, self.drawing.aspect])
        places = self.drawing.places * stretch
        return np.round(
            (points * stretch - places.min(axis=0)) * _SIDE / (np.ptp(places, axis=0).max() or 1), 3
        )

    def _add_links(self, plot: models.Plot, places: Floats, curves: Floats) -> models.GlyphRenderer:
        is_straight = (
            np.abs(curves[:, _CURVE_POINTS // 2] - curves[:, [0, -1]].mean(axis=1)).max(axis=1) < 0.01
        )
        lines = [
            curve[[0, -1]] if straight else curve for curve, straight in zip(curves, is_straight, strict=True)
        ]
        lines += [places[list(ends)] for ends in self.marks.new_links]
        heat = np.concatenate([self.links.heat, np.ones(len(self.marks.new_links))])
        colours = _hex(self.links.colours) + [NEW] * len(self.marks.new_links)
        order = np.argsort(heat, kind="stable")
        return _layer(
            plot,
            "links",
            _lines(line_color="colour", line_width="size"),
            mark=(len(places) + order).tolist(),
            xs=[lines[link][:, 0].tolist() for link in order],
            ys=[lines[link][:, 1].tolist() for link in order],
            colour=[colours[link] for link in order],
            heat=heat[order].round(2).tolist(),
            size=[1] * len(order),
        )

    def _add_arrowheads(self, plot: models.Plot, curves: Floats) -> None:
        arcs, middle = self.drawing.one_way, _CURVE_POINTS // 2
        across, up = (curves[arcs, middle + 1] - curves[arcs, middle - 1]).T
        _layer(
            plot,
            "arrowheads",
            _dots(marker="triangle", size=8, angle="angle", fill_color="colour"),
            x=curves[arcs, middle, 0].tolist(),
            y=curves[arcs, middle, 1].tolist(),
            angle=(np.arctan2(up, across) - math.pi / 2).round(2).tolist(),
            colour=_hex(self.links.colours[arcs]),
        )

    def _add_rings(self, plot: models.Plot, places: Floats) -> None:
        sources, terminals = marked_nodes(self.drawing.network)
        markers = {
            index: "square" if node in sources else "circle"
            for index, node in enumerate(self.drawing.network.nodes)
            if node in sources or node in terminals
        }
        x, y = places[list(markers)].T.tolist()
        rings = _dots(marker="marker", fill_color=None, line_color=ACCENT)
        _layer(plot, "rings", rings, x=x, y=y, marker=list(markers.values()))

    def _add_nodes(self, plot: models.Plot, places: Floats) -> models.GlyphRenderer:
        order = np.argsort(self.nodes.heat, kind="stable")
        x, y = places[order].T.tolist()
        return _layer(
            plot,
            "nodes",
            _dots(size="size", fill_color="colour", hit_dilation=1.5),
            mark=order.tolist(),
            x=x,
            y=y,
            colour=_hex(self.nodes.colours[order]),
            heat=self.nodes.heat[order].round(2).tolist(),
            size=[3] * len(order),
        )

    def _numbers(self) -> Iterable[dict[str, Any]]:
        for table in self.tables:
            own = [k for k, entry in enumerate(table.entries) if entry.has_own_mark and entry.marks]
            yield {
                "marks": [table.entries[k].marks[0] for k in own],
                "columns": [
                    [
                        column.title,
                        ["" if math.isnan(v := column.values[k]) else column.shown(v) for k in own],
                    ]
                    for column in table.on_the_page
                ],
            }


def map_of(found: Findings, marks: Marks, tables: Sequence[Table]) -> Map | None:
    if not isinstance(found.study, Study):
        return None
    network, supply = found.study.network, found.supply
    cut_off = "probability of being cut off"
    cut_off += "" if found.has_sources or not supply else f" from {shortened(marks.namer.node(found.origin))}"
    nodes = Shading(by_node(network, supply.cutoff if supply else {}), f"Nodes: {cut_off}", WARM)
    if found.has_sources and supply:
        values, label = supply.savings, "demand saved if it never failed"
    else:
        values, label = found.shares.result if found.shares else {}, "share of the risk"
    links = Shading(by_component(network, values)[: network._drawn.link_count], f"Links: {label}", COOL)
    return Map(drawing_of(network), marks, nodes, links, tables)


def _layer(plot: models.Plot, name: str, glyph: models.Glyph, **columns: Any) -> models.GlyphRenderer:
    return plot.add_glyph(models.ColumnDataSource(columns), glyph, name=name)


def _dots(**style: Any) -> models.Scatter:
    return models.Scatter(x="x", y="y", **{"line_color": None, **style})


def _lines(**style: Any) -> models.MultiLine:
    return models.MultiLine(xs="xs", ys="ys", line_cap="round", **style)


def _hex(colours: Floats) -> list[str]:
    return ["#{:02x}{:02x}{:02x}".format(*row) for row in (255 * colours[:, :3]).round().astype(int).tolist()]


def _legend(shading: Shading) -> Legend:
    assert shading.scale is not None
    spaced = np.geomspace if isinstance(shading.scale, LogNorm) else np.linspace
    ticks = [number(tick) for tick in spaced(shading.scale.vmin or 0, shading.scale.vmax or 0, 3)]
    ticks[0] += " or less" * shading.reaches_below_the_scale
    return Legend(shading.label, [to_hex(colour) for colour in shading.palette(np.linspace(0, 1, 9))], ticks)
