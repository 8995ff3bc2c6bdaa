"""The options that ask how uncertain the unreliability is, and their part of the output."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any

from typer import Option

import netrel
from netrel.cli.fault_trees import TreeStudy
from netrel.cli.options import From, text_option
from netrel.cli.study import Study
from netrel.errors import InputError
from netrel.systems.disaster import Disaster

_LEVELS = {"q_5": 0.05, "q_50": 0.5, "q_95": 0.95}


@dataclass(frozen=True)
class Spread:
    result: "netrel.Uncertainty"
    how: str
    """What was drawn, in words."""

    @property
    def fields(self) -> dict[str, Any]:
        """For CSV and JSON."""
        quantiles = {name: self.result.quantile(level) for name, level in _LEVELS.items()}
        mean = {"q_mean": self.result.unreliability, "q_mean_std_error": self.result.std_error}
        return mean | quantiles | {"draws": self.result.samples}

    @property
    def facts(self) -> dict[str, str]:
        """For people."""
        low, median, high = self.result.quantile(list(_LEVELS.values()))
        return {
            "uncertainty": self.how,
            "mean Q": f"{self.result.unreliability:.4g}  (standard error {self.result.std_error:.2g})",
            "median Q": f"{median:.4g}  (90% of the draws from {low:.4g} to {high:.4g})",
        }


@dataclass(frozen=True)
class UncertaintyOptions:
    error_factor: Annotated[
        float | None, text_option(metavar="F", help="Each q is known to within this factor, at 90%.")
    ] = None
    uncertainty: Annotated[bool, Option("--uncertainty", help="Draw a fault tree's random deviates.")] = False
    separate_draws: Annotated[
        bool, Option("--separate-draws", help="A factor for each component, not one for all.")
    ] = False
    draws: Annotated[int | None, text_option(metavar="N", help="For the uncertainty. Default: 10,000.")] = (
        None
    )

    def __post_init__(self) -> None:
        if self.error_factor is None and self.separate_draws:
            raise InputError("--separate-draws goes with --error-factor")
        if self.error_factor is None and not self.uncertainty and self.draws is not None:
            raise InputError("--draws goes with --error-factor or --uncertainty")

    def spread(
        self, study: Study | TreeStudy, seed: int, executor: Any = None, disasters: Sequence[Disaster] = ()
    ) -> Spread | None:
        """None, unless an option asks for it."""
        if self.error_factor is None and not self.uncertainty:
            return None
        uses_deviates = self.error_factor is None and isinstance(study, TreeStudy) and not study.numbers.given
        result = netrel.uncertainty(
            study.system,
            q=None if uses_deviates else study.q,
            samples=self.draws,
            rng=seed,
            shared=not self.separate_draws,
            error_factor=self.error_factor,
            disasters=disasters,
            executor=executor,
            **study.limits,
        )
        drawn = "the file's random deviates"
        if not uses_deviates:
            whose = "each component" if self.separate_draws else "all components together"
            drawn = f"an error factor of {self.error_factor:g}, for {whose}"
        return Spread(result, f"{result.samples:,} draws of {drawn}")


GivenUncertainty = Annotated[UncertaintyOptions, From(UncertaintyOptions)]
