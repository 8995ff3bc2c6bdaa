"""The report: one HTML page that needs no other file."""

import base64
import io
import warnings
from collections.abc import Callable, Hashable
from importlib.metadata import version
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

import netrel
from netrel._budget import Limits
from netrel.cli.description import described, listed, parts_apart
from netrel.cli.study import Study
from netrel.errors import NetrelWarning, TooLargeError
from netrel.systems.inputs.repair import HOURS_PER_YEAR
from netrel.systems.naming import Namer

_ROWS = 10
_SECTION_SECONDS = 20
"""Unless --time-limit says otherwise, a section that takes longer is left out, and the page says so."""


def report_page(study: Study, method: str, seed: int) -> str:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", NetrelWarning)
        content = _content(study, method, seed)
    notes = [
        *study.warnings,
        *(str(one.message) for one in caught if issubclass(one.category, NetrelWarning)),
    ]
    templates = Environment(
        loader=PackageLoader("netrel.cli", "."), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    templates.filters["duration"] = _duration
    return templates.get_template("report.html").render(content, notes=list(dict.fromkeys(notes)))


def _content(study: Study, method: str, seed: int) -> dict[str, Any]:
    network, namer = study.network, Namer(study.network)
    limits: Limits = {**study.limits, "time_limit": study.limits["time_limit"] or _SECTION_SECONDS}
    result = netrel.assess(network, q=study.q, method=method, rng=seed, **study.limits)
    parts = parts_apart(study)
    left_out: list[str] = []

    def section(title: str, compute: Callable[[], Any], wanted: bool = True) -> Any:
        try:
            return compute() if wanted else None
        except TooLargeError:
            left_out.append(title)
            return None

    origin = _origin(study, parts)
    birnbaum = section(
        "the links to fix first", lambda: netrel.importance(network, q=study.q, **limits), not parts
    )
    gains = {name: value * float(study.q[name]) for name, value in (birnbaum or {}).items()}
    cuts = section(
        "the likeliest cuts",
        lambda: netrel.most_probable_cut_sets(network, _ROWS, q=study.q, **limits),
        not parts,
    )
    cut_off = section(
        "the nodes likeliest to be cut off",
        lambda: netrel.cutoff_probabilities(network, q=study.q, source=origin, **limits),
    )
    times = study.repairs or {}
    steady = section(
        "the number of outages",
        lambda: netrel.availability(network, times["mttf"], times["mttr"], **limits),
        bool(times and birnbaum),
    )
    shares = {name: gain / result.unreliability for name, gain in gains.items() if result.unreliability}
    return {
        "title": study.file.name,
        "facts": described(study) | {"probabilities": study.inputs},
        "answer": result,
        "hours_per_year": HOURS_PER_YEAR if study.is_availability else None,
        "steady": steady,
        "directed": study.graph.is_directed(),
        "parts": [(len(part), listed(list(map(namer.node, part)))) for part in parts],
        "picture": _picture(study, shares),
        "fixes": [
            (namer.component(name), float(study.q[name]), birnbaum[name], shares[name])
            for name in _top(shares)
        ],
        "cuts": [
            (list(map(namer.component, sorted(cut, key=network._index))), chance)
            for cut, chance in cuts or ()
            if chance
        ],
        "origin": namer.node(origin),
        "cut_off": [(namer.node(node), cut_off[node]) for node in _top(cut_off or {})],
        "left_out": left_out,
        "version": version("netrel"),
    }


def _top(values: dict[Hashable, float]) -> list[Hashable]:
    return sorted((name for name in values if values[name] > 0), key=lambda name: -values[name])[:_ROWS]


def _origin(study: Study, parts: list[list[Hashable]]) -> Hashable:
    """What a node is cut off from: the source, else the first terminal, else the node with the most links."""
    network = study.network
    if network.source is not None:
        return network.source
    if len(network.terminals) < len(network.nodes):
        return network.terminals[0]
    return max(parts[0] if parts else network.nodes, key=study.graph.degree)


def _picture(study: Study, shares: dict[Hashable, float]) -> str:
    """A PNG as base64. As an image, nothing in a node's name can act on the page."""
    figure = Figure(figsize=(10, 6), layout="constrained")
    netrel.plot.network(study.network, shares or None, label="share of the risk", ax=figure.add_subplot())
    data = io.BytesIO()
    figure.savefig(data, format="png", dpi=150, bbox_inches="tight")
    return base64.b64encode(data.getvalue()).decode()


def _duration(hours: float) -> str:
    units = (("days", 24, 72), ("hours", 1, 1), ("minutes", 1 / 60, 1 / 60), ("seconds", 1 / 3600, 0))
    name, size = next((name, size) for name, size, least in units if hours >= least)
    return f"{hours / size:.3g} {name}"
