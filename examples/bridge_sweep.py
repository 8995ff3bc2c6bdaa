"""
The sweep, by hand
==================

netrel's main engine in a few lines of plain Python, on the bridge network, with a picture of its states.
The links are taken one by one. A state says which nodes of the frontier are connected, and a star marks
a block that holds a terminal.
"""

from collections import defaultdict

import matplotlib.pyplot as plt
import networkx as nx

import netrel

LINKS, TERMINALS, P = ["SA", "SB", "AB", "AT", "BT"], {"S", "T"}, 0.9


def after(state, step, link_works):
    """The next state: a set of blocks, each a frozenset of nodes and perhaps "*"; or a verdict."""
    ends, to_come = set(LINKS[step]), set("".join(LINKS[step + 1 :]))
    new = ends - set().union(*state)
    blocks = [*state, *({node, "*"} if node in TERMINALS else {node} for node in new)]
    if link_works:
        joined = set().union(*(block for block in blocks if block & ends))
        blocks = [joined, *(block for block in blocks if not block & ends)]
    starred = [block for block in blocks if "*" in block]
    if len(starred) == 1 and set("".join(LINKS[: step + 1])) >= TERMINALS:
        return "works"
    if any(not block & to_come for block in starred):
        return "fails"
    return frozenset(frozenset(block & (to_come | {"*"})) for block in blocks if block & to_come)


levels, transitions, verdicts = [{frozenset(): 1.0}], [], {"works": 0.0, "fails": 0.0}
for step in range(len(LINKS)):
    weights = defaultdict(float)
    for state, weight in levels[-1].items():
        for link_works, chance in ((True, P), (False, 1 - P)):
            following = after(state, step, link_works)
            (verdicts if following in verdicts else weights)[following] += weight * chance
            transitions.append((step, state, following, link_works))
    levels.append(weights)

# %%
# The picture has a row of states between each link and the next.

BLUE, ORANGE = "#1f6fb4", "#d9730d"


def name(state):
    return " | ".join(sorted("".join(sorted(block, key="SABT*".index)) for block in state)) or "start"


def draw_states(ax):
    places, boxes = {}, {}
    for step, level in enumerate(levels):
        for column, (state, weight) in enumerate(level.items()):
            places[step, state] = (2 * column - len(level) + 1, -step)
            boxes[step, state] = box(ax, places[step, state], f"{name(state)}\n{weight:.4g}")
    for step, state, following, link_works in transitions:
        (x, y), colour = places[step, state], BLUE if link_works else ORANGE
        if following in verdicts:
            end = (x + (0.3 + abs(x) / 2) * (-1 if link_works else 1), y - 0.5)
            target = ax.text(*end, following, ha="center", va="center", style="italic")
        else:
            end, target = places[step + 1, following], boxes[step + 1, following]
        arrow = {"arrowstyle": "->", "color": colour, "linestyle": "-" if link_works else "--"}
        arrow |= {"patchA": boxes[step, state].get_bbox_patch(), "patchB": target.get_bbox_patch()}
        arrow |= {"connectionstyle": f"arc3,rad={0.12 if link_works else -0.12}"}
        ax.annotate("", end, (x, y), arrowprops=arrow | {"shrinkB": 8 if following in verdicts else 1})
    for step, link in enumerate(LINKS):
        ax.text(-4.7, -step - 0.5, f"link {link}", va="center", weight="bold")
    ax.plot([], [], "-", color=BLUE, label=f"the link works: {P}")
    ax.plot([], [], "--", color=ORANGE, label=f"the link fails: {1 - P:.1f}")
    ax.legend(frameon=False, loc="upper right")
    ax.set(xlim=(-4.8, 3.2), ylim=(-4.8, 0.3))
    ax.set_axis_off()


def box(ax, place, text):
    frame = {"boxstyle": "round", "facecolor": "white", "edgecolor": "black"}
    return ax.text(*place, text, ha="center", va="center", bbox=frame, zorder=2)


if __name__ == "__main__":
    bridge = nx.Graph(LINKS)
    exact = netrel.reliability(netrel.Network(bridge, sorted(TERMINALS)), P)
    print(
        f"By hand, R = {verdicts['works']:.5f} and Q = {verdicts['fails']:.5f}. netrel gives R = {exact:.5f}."
    )
    left, right = plt.subplots(1, 2, figsize=(9, 6), width_ratios=(1, 4), layout="constrained")[1]
    corners = {"S": (0, 1), "A": (-0.6, 0), "B": (0.6, 0), "T": (0, -1)}
    nx.draw(bridge, corners, left, with_labels=True, node_color="white", edgecolors="black", node_size=500)
    left.set(aspect="equal", xlim=(-1, 1), ylim=(-1.4, 1.4))
    draw_states(right)
    plt.show()
