"""The system as a whole: the answer, what the reader must be warned of, and how it was all obtained."""

from collections.abc import Sequence

from netrel.cli.description import described
from netrel.cli.report.findings import Findings
from netrel.cli.report.formats import bracket, duration, near_one, number, precise
from netrel.cli.report.marks import Marks
from netrel.cli.report.page import Figure, Notice, Section
from netrel.cli.study import Study
from netrel.errors import listed
from netrel.systems.inputs.units import HOURS_PER_YEAR

_MOST_PARTS = 20


def answer(found: Findings, _marks: Marks) -> Section:
    result, over_time = found.answer, found.study.is_availability
    works, fails = (
        ("availability", "unavailability") if over_time else ("reliability", "probability of failing")
    )
    figures = [
        Figure(near_one(result.reliability, result.unreliability), works),
        Figure(precise(result.unreliability), fails, "" if result.exact else bracket(*result.q_interval)),
    ]
    if result.unreliability:
        figures.append(Figure(f"{abs(result.nines):.2f}", "nines"))
    if over_time:
        figures.append(Figure(duration(result.unreliability * HOURS_PER_YEAR), "downtime a year"))
    if found.steady and (steady := found.steady.result).failure_frequency:
        each = duration(steady.mean_down_time)
        figures.append(Figure(number(steady.failures_per_year), f"outages a year, {each} each"))
    sureness = "is guaranteed" if result.confidence == 1 else "holds with 95% confidence"
    accuracy = "" if result.exact else f"These figures are not exact; the range {sureness}."
    return Section("The answer", _rule(found), figures, accuracy=accuracy)


def _rule(found: Findings) -> str:
    if not isinstance(found.study, Study):
        return f"The system fails when the top event, {found.study.system.top}, occurs."
    if found.study.rule:
        return f"The network works while {found.study.rule}."
    if found.has_sources:
        rule = "The network works while a source reaches every terminal, and fails if even one is cut off."
        is_switched = found.wishes.switching_time is not None
        return (
            rule + " The time that switching takes counts in the outage indices, and not here." * is_switched
        )
    return "The network works while its terminals are all connected."


def notices_of(found: Findings, warnings: Sequence[str]) -> list[Notice]:
    return [
        *([_apart(found.study, found.parts)] if isinstance(found.study, Study) and found.parts else []),
        *(Notice(f"Warning: {warning}") for warning in dict.fromkeys(warnings)),
        *(Notice(f"Left out: {what}, since {reason}.") for what, reason in found.left_out.items()),
    ]


def _apart(study: Study, parts: Sequence[list]) -> Notice:
    is_reach = study.graph.is_directed() or len(study.network.sources) > 1
    how = "Supply reaches the first part and not the second:" if is_reach else "No link joins these parts:"
    items = [
        f"{len(part):,} node{'s' * (len(part) > 1)}: {listed(list(map(study.namer.node, part)))}"
        for part in parts[:_MOST_PARTS]
    ]
    items += [f"and {len(parts) - _MOST_PARTS:,} more parts"] * (len(parts) > _MOST_PARTS)
    return Notice(f"The terminals are apart even when nothing has failed. {how}", items)


def facts_of(found: Findings) -> dict[str, str]:
    study = found.study
    together = bool(found.wishes.disasters or (isinstance(study, Study) and study.network.risks))
    assumed = "Components fail independently" + ", but for the causes that they share" * together + "."
    if not isinstance(study, Study):
        assumed = "Basic events occur independently."
    elif found.network:
        assumed += " A working link has all the capacity that is needed."
    return described(study) | {"probabilities": study.inputs, "method": found.answer.how, "assumed": assumed}
