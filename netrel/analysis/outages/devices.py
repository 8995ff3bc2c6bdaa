"""Where a network's breakers, switches and open links are, from the attributes of its links."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np

from netrel._arrays import Bools
from netrel.errors import InputError
from netrel.systems.attributes import as_flag, attribute, device_under, fold
from netrel.systems.naming import Namer
from netrel.systems.network import Network

_OPEN = "normally_open"
_NO_DEVICE = ("none", "no", "false", "-")


@dataclass(frozen=True)
class Devices:
    """`breakers` and `switches` are [end, link], the tail's end first."""

    breakers: Bools
    switches: Bools
    is_open: Bools

    def described(self) -> str:
        """How many there are of each kind; empty if there are none."""
        kinds = (
            (self.breakers, "breaker", "breakers"),
            (self.switches, "switch", "switches"),
            (self.is_open, "normally open link", "normally open links"),
        )
        counts = ((int(marks.sum()), one, many) for marks, one, many in kinds)
        return ", ".join(f"{count:,} {one if count == 1 else many}" for count, one, many in counts if count)


def devices_of(network: Network) -> Devices:
    count = network._drawn.link_count
    breakers, switches = np.zeros((2, 2, count), bool)
    is_open = np.zeros(count, bool)
    attributes = network._attributes[:count]
    for title in {title for own in attributes for title in own}:
        device = device_under(title)
        if not device and fold(title) != _OPEN:
            continue
        for number, own in enumerate(attributes):
            link: Any = network.components[number]
            if title not in own or (value := attribute(own, title, link)) is None:
                continue
            if fold(title) == _OPEN:
                is_open[number] |= as_flag(value, f"link {link!r} has {title}")
            else:
                (breakers if device == "breaker" else switches)[:, number] |= _ends_named(
                    network, link, title, value
                )
    return Devices(breakers, switches, is_open)


def _ends_named(network: Network, link: Any, title: str, value: Any) -> list[bool]:
    """Whether the device is at the tail, and whether at the head."""
    ends = link[:2]
    if isinstance(value, Hashable) and not isinstance(value, bool | np.bool_) and value in ends:
        return [end == value for end in ends]
    # A table with empty cells turns a column of whole numbers into floats.
    text = str(int(value) if isinstance(value, float) and value.is_integer() else value).strip()
    named = [text in (str(end), str(network._node_attributes[end].get("label", end))) for end in ends]
    if any(named) and (not all(named) or ends[0] == ends[1]):
        return named
    if fold(text) in ("both", *_NO_DEVICE):
        return [fold(text) == "both"] * 2
    raise InputError(
        f"link {Namer(network).component(link)} has {title}={value!r}; name the end where the device sits, "
        f"{ends[0]!r} or {ends[1]!r}, or say 'both'"
    )
