"""Values as colours. The plots and the report's map share them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import Colormap, ListedColormap, LogNorm, Normalize, to_rgba

from netrel._arrays import Floats
from netrel.plot._style import FAINT

WARM = ListedColormap(colormaps["inferno_r"](np.linspace(0.14, 0.8, 128)))
COOL = ListedColormap(colormaps["Blues"](np.linspace(0.35, 1, 128)))

_DECADES = 4


@dataclass(frozen=True, eq=False)
class Shading:
    """Values that are not positive stay grey. The scale is logarithmic where the others differ widely."""

    values: Floats
    label: str
    palette: Colormap

    @cached_property
    def scale(self) -> Normalize | None:
        finite = self.values[(self.values > 0) & np.isfinite(self.values)]
        if not len(finite):
            return None
        least, most = max(finite.min(), finite.max() / 10**_DECADES), finite.max()
        return LogNorm(least, most) if most > 30 * least else Normalize(0, most)

    @cached_property
    def heat(self) -> Floats:
        """Each value's place on the scale, from 0 to 1."""
        heat, shown = np.zeros(len(self.values)), self.values > 0
        if self.scale is not None:
            heat[shown] = np.clip(self.scale(np.minimum(self.values[shown], self.scale.vmax or 0)), 0, 1)
        return heat

    @property
    def colours(self) -> Floats:
        return np.where((self.values > 0)[:, None], self.palette(self.heat), to_rgba(FAINT))

    @property
    def reaches_below_the_scale(self) -> bool:
        least = self.scale and self.scale.vmin
        return bool(((self.values > 0) & (self.values < (least or 0))).any())
