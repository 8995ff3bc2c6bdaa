"""`netrel cuts`."""

import math
from typing import Annotated

from typer import Option

import netrel
from netrel.cli.description import described, warn_if_apart
from netrel.cli.output import as_facts, as_table
from netrel.cli.presentation import GivenForm, component_fields, present
from netrel.cli.study import GivenStudy


def cuts(
    study: GivenStudy,
    form: GivenForm,
    top: Annotated[
        int | None, Option(min=1, help="List only this many. Default: 20, or all of --max-size.")
    ] = None,
    max_size: Annotated[
        int | None, Option(min=0, help="List the cuts of at most this many components.")
    ] = None,
) -> None:
    """The minimal sets whose failure parts the terminals, the likeliest first."""
    warn_if_apart(study)
    system, namer = study.system, study.namer
    if max_size is None:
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
    titles = ["probability", "size", "components"]
    present(
        study,
        form,
        as_facts(described(study)) + "\n" + as_table(titles, rows),
        fields,
        rows,
        titles,
    )
