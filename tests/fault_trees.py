"""Random small fault trees for hypothesis."""

from hypothesis import strategies as st

import netrel

MONOTONE = ("and", "or", "and", "or", "atleast")
ANY = (*MONOTONE, "and", "or", "not", "nand", "nor", "xor", "iff", "imply", "cardinality")


@st.composite
def fault_trees(draw, operators=ANY):
    """Gates share events and each other, and the last few are all under the top."""
    names, gates = [*"abcdefg", "on", "off"], {}
    for number in range(draw(st.integers(1, 10))):
        operator = draw(st.sampled_from(operators))
        least, most = {"not": (1, 1), "imply": (2, 2)}.get(operator, (1, 4))
        choices = st.sampled_from(names) | st.sampled_from(names[-3:] if gates else names[:3])
        inputs = draw(st.lists(choices, min_size=least, max_size=most, unique=True))
        counts = sorted(draw(st.integers(0, len(inputs))) for _ in range(2))
        gates[number] = (operator, *counts[: {"atleast": 1, "cardinality": 2}.get(operator, 0)], *inputs)
        names.append(number)
    gates["top"] = (draw(st.sampled_from(["and", "or"])), *list(gates)[-3:])
    return netrel.FaultTree("top", gates, house_events={"on": True, "off": False})
