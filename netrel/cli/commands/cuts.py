"""`netrel cuts`."""

import math
from collections.abc import Hashable, Sequence
from itertools import islice
from typing import Annotated

from typer import Option

import netrel
from netrel.cli.description import described, warn_if_apart
from netrel.cli.fault_trees import GivenSystemStudy, TreeStudy
from netrel.cli.output import as_facts, as_table
from netrel.cli.presentation import GivenForm, component_fields, present


def cuts(
    study: GivenSystemStudy,
    form: GivenForm,
    top: Annotated[
        int | None, Option(min=1, help="List only this many. Default: 20, or all of --max-size.")
    ] = None,
    max_size: Annotated[
        int | None, Option(min=0, help="List the cuts of at most this many components.")
    ] = None,
) -> None:
    """The minimal sets whose failure parts the terminals or causes the top event, the likeliest first."""
    warn_if_apart(study)
    system, namer = study.system, study.namer
    found: Sequence[tuple[frozenset[Hashable], float | None]]
    titles = ["probability", "size", "components"]
    if isinstance(study, TreeStudy) and not study.has_probabilities:
        titles.remove("probability")
        small = netrel.minimal_cut_sets(system, max_size, **study.limits)
        found = [(cut, None) for cut in islice(small, top or (20 if max_size is None else None))]
    elif max_size is None:
        found = netrel.most_probable_cut_sets(system, top or 20, q=study.q, **study.limits)
    else:
        small = netrel.minimal_cut_sets(system, max_size, **study.limits)
        chances = ((cut, float(math.prod(study.q[member] for member in cut))) for cut in small)
        found = sorted(chances, key=lambda pair: -pair[1])[:top]
    ordered = [(sorted(cut, key=system._index), chance) for cut, chance in found]
    rows = [
        {"probability": chance, "size": len(cut), "components": " + ".join(map(namer.component, cut))}
        for cut, chance in ordered
    ]
    fields = {
        "cuts": [
            {"probability": chance, "components": [component_fields(study, name) for name in cut]}
            for cut, chance in ordered
        ]
    }
    facts = described(study)
    if not system._formula.monotone:
        facts["negations"] = "a cut causes the top event while no other basic event occurs"
    rows = [{title: row[title] for title in titles} for row in rows]
    present(study, form, as_facts(facts) + "\n" + as_table(titles, rows), fields, rows, titles)
