"""Links that fail together: from a formula to a topology with risks, and what risks do to its blocks."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from netrel.systems.formula import Formula, Kind
from netrel.systems.topology import NO_RISKS, PERFECT, Risks, Topology


def network_with_risks(formula: Formula) -> Topology | None:
    """The topology of a network gate whose inputs are components, or and-gates of them; otherwise None.

    Its variables are the components. Each link and node keeps one that nothing else needs as its own, and
    the others are its risks. A node passes its risks to its links, since it is of no use without them.
    """
    gate = formula.gates[-1]
    if gate.kind is not Kind.NETWORK or gate.dual or gate.topology is None:
        return None
    needs = _needed_components(formula)
    if needs is None:
        return None
    uses = Counter(component for needed in needs for component in needed)
    own = [min((one for one in needed if uses[one] == 1), default=PERFECT) for needed in needs]
    # The last entries are for PERFECT, which is -1.
    risks = [*(needed - {variable} for needed, variable in zip(needs, own, strict=True)), NO_RISKS]
    variables, drawn = np.array([*own, PERFECT]), gate.topology
    network = replace(
        drawn,
        link_variable=variables[drawn.link_variable],
        node_variable=variables[drawn.node_variable],
        link_risks=tuple(risks[variable] for variable in drawn.link_variable.tolist()),
    )
    return _with_node_risks(network, [risks[variable] for variable in drawn.node_variable.tolist()])


def _needed_components(formula: Formula) -> list[Risks] | None:
    """For each input of the last gate, the components that must all work for it to be true."""
    needs = [frozenset([component]) for component in range(formula.component_count)]
    for gate in formula.gates[:-1]:
        if not (gate.is_series if gate.inputs else gate.output([])):
            return None
        needs.append(NO_RISKS.union(*(needs[signal] for signal in gate.inputs)))
    return [needs[signal] for signal in formula.gates[-1].inputs]


def _with_node_risks(network: Topology, node_risks: Sequence[Risks]) -> Topology:
    """The terminals' risks go on a perfect link to one more terminal: there may be no other link."""
    ends = zip(network.risks_by_link, network.tails.tolist(), network.heads.tolist(), strict=True)
    link_risks = tuple(risks | node_risks[tail] | node_risks[head] for risks, tail, head in ends)
    fatal = NO_RISKS.union(*(node_risks[node] for node in np.flatnonzero(network.is_terminal).tolist()))
    if not fatal:
        return replace(network, link_risks=link_risks if any(link_risks) else ())
    return Topology(
        tails=np.append(network.tails, network.source),
        heads=np.append(network.heads, network.node_count),
        one_way=np.append(network.one_way, False),
        link_variable=np.append(network.link_variable, PERFECT),
        node_variable=np.append(network.node_variable, PERFECT),
        is_terminal=np.append(network.is_terminal, True),
        source=network.source,
        link_risks=(*link_risks, fatal),
    )


def nodes_as_risks(network: Topology) -> Topology:
    """The same network, in which a failing node that is no terminal is a risk of its links."""
    moved = np.where(network.is_terminal, PERFECT, network.node_variable)
    return _with_node_risks(
        replace(network, node_variable=np.where(network.is_terminal, network.node_variable, PERFECT)),
        [NO_RISKS if variable == PERFECT else frozenset([variable]) for variable in moved.tolist()],
    )


def isolating_risks(network: Topology) -> Risks:
    """Those that take every link of some terminal, and so fail a network that has another terminal."""
    if network.is_terminal.sum() < 2:
        return NO_RISKS
    common: dict[int, Risks] = {}
    for risks, *ends in zip(network.link_risks, network.tails.tolist(), network.heads.tolist(), strict=False):
        for node in ends:
            common[node] = common.get(node, risks) & risks
    return NO_RISKS.union(*(risks for node, risks in common.items() if network.is_terminal[node]))


def without_risks(network: Topology, working: Collection[int]) -> Topology:
    """The network given that those risks do not strike."""
    if not (working and network.link_risks):
        return network
    gone = frozenset(working)
    left = tuple(risks - gone for risks in network.link_risks)
    return replace(network, link_risks=left if any(left) else ())


def independent_parts(blocks: Sequence[Topology]) -> list[Topology]:
    """Blocks in series, of which those that share risks are made one network, with one source."""
    leader = list(range(len(blocks)))

    def find(block: int) -> int:
        while leader[block] != block:
            leader[block] = leader[leader[block]]
            block = leader[block]
        return block

    first_with: dict[int, int] = {}
    for number, block in enumerate(blocks):
        for risk in block.risks:
            leader[find(number)] = find(first_with.setdefault(risk, number))
    groups: dict[int, list[Topology]] = {}
    for number, block in enumerate(blocks):
        groups.setdefault(find(number), []).append(block)
    return [group[0] if len(group) == 1 else _joined_at_sources(group) for group in groups.values()]


def _joined_at_sources(blocks: Sequence[Topology]) -> Topology:
    tails, heads, node_variable, is_terminal = [], [], [PERFECT], [True]
    for block in blocks:
        others = np.arange(block.node_count) != block.source
        number = np.where(others, len(is_terminal) + np.cumsum(others) - 1, 0)
        tails.append(number[block.tails])
        heads.append(number[block.heads])
        node_variable += block.node_variable[others].tolist()
        is_terminal += block.is_terminal[others].tolist()
    return Topology(
        tails=np.concatenate(tails),
        heads=np.concatenate(heads),
        one_way=np.concatenate([block.one_way for block in blocks]),
        link_variable=np.concatenate([block.link_variable for block in blocks]),
        node_variable=np.array(node_variable),
        is_terminal=np.array(is_terminal),
        source=0,
        link_risks=tuple(risks for block in blocks for risks in block.risks_by_link),
    )
