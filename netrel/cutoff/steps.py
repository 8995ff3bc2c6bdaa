"""From a piece's links, in their order, to the steps of its sweep: who has which slot, and when."""

from typing import NamedTuple

import numpy as np
from numpy import uint64
from numpy.typing import NDArray

from netrel._arrays import Bools, Ints
from netrel._compiled import helper, kernel
from netrel.systems.topology import PERFECT

ROOT = -1
"""In place of a link's tail: whatever feeds the block. It never fails."""
NOBODY = -1
FED_SLOT = 63
"""The root's slot. The others are for the nodes and risks of the frontier."""

LINK, NODE, RISK = 0, 1, 2

STEP = np.dtype(
    [
        ("kind", np.int64),  # What the step's variable belongs to.
        ("variable", np.int64),
        ("tail", np.uint64),  # This and the next six are sets of slots, a bit each.
        ("head", np.uint64),
        ("also_into", np.uint64),  # The tail again, if the link carries both ways.
        ("arriving", np.uint64),
        ("risks", np.uint64),  # The variable counts as failed if one of these has struck.
        ("sealed", np.uint64),  # No more arcs come in.
        ("leaving", np.uint64),  # No more arcs go out, or a risk has no more members.
        ("leavers", np.int64, (2,)),  # The tail's node and the head's, each if it is leaving, or NOBODY.
    ]
)
Steps = NDArray[np.void]

_ZERO, _ONE = uint64(0), uint64(1)


class Links(NamedTuple):
    """A head is never the root, and a link from the root is one-way."""

    tails: Ints
    heads: Ints
    two_way: Bools
    variables: Ints

    def take(self, chosen: Ints | Bools) -> "Links":
        return Links._make(column[chosen] for column in self)


class Exposure(NamedTuple):
    """The risks of variable v are the variables `risks[starts[v] : starts[v + 1]]`."""

    starts: Ints
    risks: Ints


def steps_for(links: Links, node_variables: Ints, exposure: Exposure) -> Steps | None:
    """The steps that take the links in their order, or None if the frontier is too wide for a key."""
    used = np.concatenate([links.variables, node_variables]) if len(exposure.risks) else exposure.risks
    exposed = [exposure.risks[exposure.starts[v] : exposure.starts[v + 1]] for v in used[used != PERFECT]]
    risks, members_left = np.unique(np.concatenate([used[:0], *exposed]), return_counts=True)
    steps = np.zeros(len(links.tails) + len(node_variables) + len(risks), STEP)
    count = _write_steps(links, node_variables, exposure, risks, members_left, steps)
    return steps[:count] if count >= 0 else None


@kernel
def _write_steps(
    links: Links, node_variables: Ints, exposure: Exposure, risks: Ints, members_left: Ints, steps: Steps
) -> int:
    last_in, last_out = _last_arcs(links, len(node_variables))
    slot = np.zeros(len(node_variables) + 1, np.uint64)
    slot[ROOT] = taken = _ONE << uint64(FED_SLOT)
    risk_slot = np.zeros(len(risks), np.uint64)
    count = 0
    for link in range(len(links.tails)):
        ends = links.tails[link], links.heads[link]
        arriving = _ZERO
        # The two ends may each need a step of their own, and then the link takes one.
        for turn in range(3):
            if turn < 2 and slot[ends[turn]]:
                continue
            variable = node_variables[ends[turn]] if turn < 2 else links.variables[link]
            if turn < 2:
                slot[ends[turn]] = _lowest_free(taken)
                taken |= slot[ends[turn]]
                if not slot[ends[turn]]:
                    return -1
                if variable == PERFECT:
                    arriving |= slot[ends[turn]]
                    continue
            own_risks = finished_risks = _ZERO
            if len(risks) and variable != PERFECT:
                for entry in range(exposure.starts[variable], exposure.starts[variable + 1]):
                    risk = np.searchsorted(risks, exposure.risks[entry])
                    if not risk_slot[risk]:
                        risk_slot[risk] = _lowest_free(taken)
                        taken |= risk_slot[risk]
                        if not risk_slot[risk]:
                            return -1
                        _begin(steps[count], RISK, risks[risk], risk_slot[risk])
                        count += 1
                    own_risks |= risk_slot[risk]
                    members_left[risk] -= 1
                    finished_risks |= _ZERO if members_left[risk] else risk_slot[risk]
            step = steps[count]
            _begin(step, NODE if turn < 2 else LINK, variable, slot[ends[turn]] if turn < 2 else arriving)
            step.risks, step.leaving = own_risks, finished_risks
            taken &= ~finished_risks
            count += 1
        step = steps[count - 1]
        step.tail, step.head = slot[ends[0]], slot[ends[1]]
        step.also_into = step.tail if links.two_way[link] else _ZERO
        for end in range(2):
            node = ends[end]
            if node != ROOT:
                step.sealed |= slot[node] if last_in[node] == link else _ZERO
                if last_out[node] == link:
                    step.leaving |= slot[node]
                    step.leavers[end] = node
                if max(last_in[node], last_out[node]) == link:
                    taken &= ~slot[node]
    return count


@helper
def _last_arcs(links: Links, node_count: int) -> tuple[Ints, Ints]:
    """Each node's last link in and last link out; its first link stands in where there is none."""
    last_in, last_out = np.full(node_count + 1, -1), np.full(node_count + 1, -1)
    for link in range(len(links.tails)):
        tail, head = links.tails[link], links.heads[link]
        last_in[head] = last_out[tail] = link
        if links.two_way[link] or last_in[tail] < 0:
            last_in[tail] = link
        if links.two_way[link] or last_out[head] < 0:
            last_out[head] = link
    return last_in, last_out


@helper
def _lowest_free(taken: uint64) -> uint64:
    """A slot's bit, or 0 if all are taken."""
    return ~taken & (taken + _ONE)


@helper
def _begin(step: np.record, kind: int, variable: int, arriving: uint64) -> None:
    step.kind, step.variable, step.arriving = kind, variable, arriving
    step.leavers[0] = step.leavers[1] = NOBODY
