"""The options that say what could be built, and for how much."""

from collections.abc import Hashable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import netrel
from netrel._budget import Limits
from netrel.cli.options import From, number_or_column, text_option
from netrel.cli.study import Study
from netrel.errors import InputError
from netrel.systems.disaster import Disaster
from netrel.systems.inputs.numbers import with_complement
from netrel.systems.network import Network
from netrel.systems.options import NewLink, Upgrade
from netrel.systems.rebuilding import numbers_among, rebuilt, stating, updated

if TYPE_CHECKING:
    from netrel.analysis.design.improve import Improvement


@dataclass(frozen=True)
class Proposal:
    result: "Improvement"
    objective: str
    options: list[NewLink | Upgrade]


@dataclass(frozen=True)
class Building:
    budget: Annotated[float | None, text_option(metavar="COST", help="The most to spend.")] = None
    option_file: Annotated[
        Path | None,
        text_option(
            "--options", metavar="FILE", help="Columns: from and to, or component; cost; q or the like."
        ),
    ] = None
    within: Annotated[
        float | None, text_option(metavar="DISTANCE", help="Offer a link between all nodes this near, in km.")
    ] = None
    cost_per_length: Annotated[
        float | None, text_option(metavar="COST", help="For --within. Default: 1.")
    ] = None
    double: Annotated[
        str | None,
        text_option(metavar="COST", help="Offer to double each link. COST is a number or a column."),
    ] = None
    faster_repair: Annotated[
        str | None, text_option(metavar="COST", help="Offer to shorten each repair time.")
    ] = None
    repair_factor: Annotated[
        float | None, text_option(help="For --faster-repair: the new time over the old. Default: 0.5.")
    ] = None
    new_q: Annotated[
        str | None, text_option(help="For new links without a probability. Default: as all others, if alike.")
    ] = None
    objective: Annotated[
        str | None,
        text_option(
            metavar="NAME", help="unreliability or unserved. Default: unserved if there are sources."
        ),
    ] = None

    def __post_init__(self) -> None:
        offers = (self.option_file, self.within, self.double, self.faster_repair)
        if self.budget is None and any(value is not None for value in vars(self).values()):
            raise InputError("to choose what to build, give --budget")
        if self.budget is not None and all(offer is None for offer in offers):
            raise InputError(
                "what could be built? Give --options FILE, --within, --double or --faster-repair"
            )
        if self.cost_per_length is not None and self.within is None:
            raise InputError("--cost-per-length goes with --within")
        if self.repair_factor is not None and self.faster_repair is None:
            raise InputError("--repair-factor goes with --faster-repair")

    def proposal(
        self, study: Study, disasters: list[Disaster], demand: Any, limits: Limits, **more: Any
    ) -> Proposal:
        """`demand` is as `supply` takes it, and `more` are further keywords of `improve`."""
        assert self.budget is not None
        network = _with_its_numbers(study)
        options = self._options(study, network)
        objective = self.objective or ("unserved" if network.sources else "unreliability")
        keywords = {"objective": objective, "demand": demand, "disasters": disasters, **more, **limits}
        return Proposal(netrel.improve(network, options, self.budget, **keywords), objective, options)

    def _options(self, study: Study, network: Network) -> list[NewLink | Upgrade]:
        options: list[Any] = [] if self.option_file is None else list(netrel.read_options(self.option_file))
        if self.within is not None:
            rate, mttr = study.rates_by_length or ("", "")
            by_length = self.new_q is None and not isinstance(rate, str) and not isinstance(mttr, str)
            times: dict[str, Any] = (
                {"failures_per_length_year": rate, "mttr": float(mttr)} if by_length else {}
            )
            price = 1 if self.cost_per_length is None else self.cost_per_length
            options += netrel.nearby_links(network, self.within, cost_per_length=price, **times)
        for option in options:
            if isinstance(option, NewLink) and not (
                numbers_among(option.attributes) or "like" in option.attributes
            ):
                option._attributes |= self._usual_numbers(study, option)
        if self.double is not None:
            options += netrel.doubled_links(network, number_or_column(self.double))
        if self.faster_repair is not None:
            factor = 0.5 if self.repair_factor is None else self.repair_factor
            options += netrel.faster_repairs(network, factor, cost=number_or_column(self.faster_repair))
        if not options:
            raise InputError(
                "there is nothing to choose from: no options are listed, and no nodes are that near"
            )
        return options

    def _usual_numbers(self, study: Study, link: NewLink) -> dict[str, Any]:
        if self.new_q is not None:
            return {"q": float(with_complement(number_or_column(self.new_q), "--new-q")[0])}
        if study.usual_link_numbers is None:
            place = f"{link._origin}: " if link._origin else ""
            raise InputError(
                f"{place}the new link from {link.u!r} to {link.v!r} has no probability, "
                "and those of the other links differ; give --new-q"
            )
        return study.usual_link_numbers


GivenBuilding = Annotated[Building, From(Building)]


def option_name(study: Study, option: NewLink | Upgrade) -> str:
    namer, network = study.namer, study.network
    if isinstance(option, Upgrade):
        changes = ", ".join(
            f"{key} {float(value):g}" for key, value in numbers_among(option.attributes).items()
        )
        what = f"upgrade {component_name(study, option.component)} to {changes}"
    elif "like" in option.attributes:
        what = f"double {component_name(study, option.attributes['like'])}"
    else:
        arrow = "→" if network._directed and option.attributes.get("directed", True) else "–"
        what = f"new link {namer.node(network._node(option.u))} {arrow} {namer.node(network._node(option.v))}"
    return f"{option.attributes['name']}: {what}" if option.attributes.get("name") else what


def component_name(study: Study, name: Hashable) -> str:
    return study.namer.component(study.network.components[study.network._member(name, "an option")])


def verdict(result: "Improvement") -> str:
    if result.optimal:
        return "optimal" if result.exact else "optimal, to within the tolerance"
    return (
        f"the best found within the {result.stopped_by} limit; no choice gets below {result.lower_bound:.6g}"
    )


def _with_its_numbers(study: Study) -> Network:
    """The numbers that the command was given become attributes, which upgrades can change."""
    attributes = []
    for component, own in zip(study.network.components, study.network._attributes, strict=True):
        p, q = float(1 - study.q[component]), float(study.q[component])
        if study.repairs and stating(own, p, q) is not own:
            own = updated(own, {key: times[component] for key, times in study.repairs.items()})
        attributes.append(stating(own, p, q))
    return rebuilt(study.network, attributes)[1]
