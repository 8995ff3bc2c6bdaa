"""What the risk comes from: components, shared risks, disasters and cuts."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

from netrel.cli.fault_trees import TreeStudy
from netrel.cli.report.findings import TOLERANCE, Findings
from netrel.cli.report.formats import number, percent
from netrel.cli.report.marks import Marks
from netrel.cli.report.page import Section
from netrel.cli.report.tables import Column, Entry, Table
from netrel.systems.risk import Risk


def what_to_fix(found: Findings, marks: Marks) -> Section | None:
    names, study = found.study.system.components, found.study
    if not (columns := _if_it_never_failed(found, names)):
        return None
    entries = list(map(marks.component, names))
    if isinstance(study, TreeStudy):
        labels = (f": {study.labels[name]}" if name in study.labels else "" for name in names)
        entries = [
            replace(entry, name=entry.name + label) for entry, label in zip(entries, labels, strict=True)
        ]
    what = "the unserved demand" if found.has_sources else "the probability of failing"
    explanation = (
        f"How far {what} would fall if this component never failed. "
        "Shares overlap, so they need not add up to 100%."
    )
    return Section(
        "What to fix first", explanation, (), Table("component", entries, columns), _accuracy(found)
    )


def shared_risks(found: Findings, marks: Marks) -> Section | None:
    risks = [one for one in found.study.system.components if isinstance(one, Risk)]
    if not risks:
        return None
    columns = _if_it_never_failed(found, risks) or [_fails_with(found, risks)]
    columns.append(Column("Members", "members", [len(risk.members) for risk in risks], number))
    entries = [marks.group(str(risk.name), risk.members) for risk in risks]
    explanation = (
        "A risk, such as a shared duct, takes all its members at once. It is ranked as any component."
    )
    return Section("Shared risks", explanation, (), Table("risk", entries, columns), _accuracy(found))


def _if_it_never_failed(found: Findings, names: Sequence[Hashable]) -> list[Column]:
    if found.has_sources and (supply := found.supply):
        savings = [supply.savings[name] for name in names]
        shares = [saving / (supply.unserved or 1) for saving in savings]
        columns = [
            Column("Demand saved", "saving", savings, number),
            Column("Share", "share", shares, percent),
        ]
        if outages := found.outages:
            hours = [outages.saidi_by_component[name] for name in names]
            columns.append(Column("Hours of SAIDI", "saidi", hours, number))
            if found.wishes.switching_time is not None:  # Switching is then most of what customers feel.
                columns.insert(0, columns.pop())
    elif found.shares:
        columns = [
            Column("Share of the risk", "share", [found.shares.result[name] for name in names], percent)
        ]
    else:
        return []
    return [*columns, _fails_with(found, names)]


def _fails_with(found: Findings, names: Sequence[Hashable]) -> Column:
    return Column("Fails with", "q", [float(found.study.q[name]) for name in names], number)


def _accuracy(found: Findings) -> str:
    supply = found.supply if found.has_sources else None
    if supply and not supply.converged:
        return "These are only a guide, since the work stopped at its limit."
    is_close = not supply.exact if supply else bool(found.shares and found.shares.tolerance)
    return f"Each share is right to about ±{percent(TOLERANCE)}." if is_close else ""


def disasters(found: Findings, marks: Marks) -> Section | None:
    if not (given := found.wishes.disasters):
        return None
    columns = [
        Column("Strikes with", "probability", [one.probability for one in given], number),
        Column("Components at stake", "components", [len(one.damage) for one in given], number),
    ]
    explanation = "At most one strikes, on top of the everyday failures. They count in the figures above."
    if shares := found.answer.disaster_shares:
        columns.insert(0, Column("Share of the risk", "share", [shares[one.name] for one in given], percent))
        explanation += f" Everyday failures alone make {percent(shares[None])} of the probability of failing."
    entries = [marks.group(str(one.name), one.damage) for one in given]
    accuracy = "" if found.answer.exact else "Their shares need an exact answer, which is out of reach."
    return Section("Disasters", explanation, (), Table("disaster", entries, columns), accuracy)


def likeliest_cuts(found: Findings, marks: Marks) -> Section | None:
    system, (cuts, are_the_likeliest) = found.study.system, found.cuts
    cuts = [(cut, chance) for cut, chance in cuts if cut and chance]
    if are_the_likeliest and not cuts:
        return None
    explanation = "The system fails when all components of a cut have failed."
    if not system._formula.monotone:
        explanation = "A cut causes the top event while no other basic event occurs."
    explanation += " These probabilities leave out the disasters." * bool(found.wishes.disasters)
    if are_the_likeliest:
        explanation, accuracy = f"{explanation} These are the {len(cuts)} likeliest.", ""
    else:
        accuracy = f"Only the cuts of one component are listed: there are {len(cuts):,}."
    columns = [
        Column("Probability", "probability", [chance for _, chance in cuts], number),
        Column("Size", "size", [len(cut) for cut, _ in cuts], number),
    ]
    table = Table("cut", [_cut(marks, sorted(cut, key=system._index)) for cut, _ in cuts], columns)
    return Section("Likeliest cuts", explanation, (), table if cuts else None, accuracy)


def _cut(marks: Marks, members: Sequence[Hashable]) -> Entry:
    entries = list(map(marks.component, members))
    all_marks = tuple(mark for entry in entries for mark in entry.marks)
    return Entry(" + ".join(entry.name for entry in entries), all_marks, has_own_mark=False)
