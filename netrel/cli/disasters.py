"""The option that gives disasters. Only a command that takes them into account asks for it."""

from collections.abc import Hashable, Mapping, Sequence
from pathlib import Path
from typing import Annotated

import netrel
from netrel.cli.options import From, text_option
from netrel.cli.output import Row, as_table, more_rows
from netrel.systems.disaster import Disaster

_ON_SCREEN = 5


def read_disaster_file(
    disaster_file: Annotated[
        Path | None,
        text_option(
            "--disasters", metavar="FILE", help="Columns: disaster, probability, component, maybe q."
        ),
    ] = None,
) -> list[Disaster]:
    return [] if disaster_file is None else netrel.read_disasters(disaster_file)


GivenDisasters = Annotated[list[Disaster], From(read_disaster_file)]


def disaster_facts(disasters: Sequence[Disaster]) -> dict[str, str]:
    total = sum(disaster.probability for disaster in disasters)
    return {"disasters": f"{len(disasters):,}; one strikes with probability {total:.6g}"} if disasters else {}


def share_rows(disasters: Sequence[Disaster], shares: Mapping[Hashable | None, float]) -> list[Row]:
    """The largest share of Q first. The disaster None is failing without any."""
    chances: dict[Hashable | None, float] = {disaster.name: disaster.probability for disaster in disasters}
    chances[None] = max(1 - sum(chances.values()), 0.0)
    ranked = sorted(shares, key=lambda name: -shares[name])
    return [{"disaster": name, "probability": chances[name], "share": shares[name]} for name in ranked]


def shares_text(rows: Sequence[Row]) -> str:
    shown = [
        {
            **row,
            "disaster": "(none)" if row["disaster"] is None else row["disaster"],
            "share of Q": row["share"],
        }
        for row in rows[:_ON_SCREEN]
    ]
    table = as_table(["disaster", "probability", "share of Q"], shown)
    return f"\n{table}{more_rows(len(rows) - len(shown), '--json')}" if rows else ""
