"""The colours, widths and scale that stand for a measure of importance."""

from __future__ import annotations

from statistics import median_low

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, ListedColormap, LogNorm, Normalize, to_hex

from symrel.analysis.importance import Importance
from symrel.model.components import Component
from symrel.present.plots.canvas import (
    BLUE,
)

_TITLES = {
    "birnbaum": "Birnbaum importance",
    "criticality": "Criticality (share of the unreliability)",
    "risk_achievement_worth": "Risk achievement worth",
    "risk_reduction_worth": "Risk reduction worth",
    "structural": "Structural importance",
}
# Lightness alone tells the order, whatever the reader's colour vision. The palest end is cut off.
_COLOURS = ListedColormap(colormaps["inferno_r"](np.linspace(0.14, 0.88, 32)))
_TWO_SIDED_COLOURS = LinearSegmentedColormap.from_list("signed", [BLUE, "#C8C8C8", "#A03000"], 33)
_MOST_LINEAR_RATIO, _MOST_LOG_RATIO = 100, 1e12
_HUGE = 1e200


class Shading:
    """Colours and widths that stand for a measure of importance.

    The scale is logarithmic for ratios that pass 100, or where a few values dwarf the rest. If a
    component does harm by working, as it can under a rule that is not monotone, the scale runs
    both ways from the value of a component that does not matter.
    """

    def __init__(self, importance: Importance, by: str) -> None:
        # A ratio is 1 for a component that does not matter, and the other measures are 0.
        neutral = 1.0 if by.endswith("worth") else 0.0
        found = {component: getattr(row, by) for component, row in importance.items()}
        self.values: dict[Component, float] = {
            component: neutral if value is None else float(max(-_HUGE, min(value, _HUGE)))
            for component, value in found.items()
        }
        values = list(self.values.values())
        self.is_two_sided = not importance.system.monotone and min(values) < neutral
        self._colours = _TWO_SIDED_COLOURS if self.is_two_sided else _COLOURS
        scale = _two_sided_scale if self.is_two_sided else _rising_scale
        self._least, self._most, is_log = scale(values, neutral)
        self._norm = (LogNorm if is_log else Normalize)(self._least, self._most)
        self._title = _TITLES[by] + ", log scale" * is_log

    def strength(self, component: Component) -> float:
        """From 0 for a component that does not matter, to 1 at an end of the scale."""
        level = self._level(component)
        return abs(2 * level - 1) if self.is_two_sided else level

    def colour(self, component: Component) -> str:
        return to_hex(self._colours(self._level(component)))

    def add_scale(self, ax: Axes) -> None:
        below = min(self.values.values()) < self._least
        above = max(self.values.values()) > self._most
        scale = ax.figure.colorbar(
            ScalarMappable(self._norm, self._colours),
            ax=ax,
            extend="max" if above else "min" if below else "neither",
            fraction=0.04,
            shrink=0.8,
            aspect=28,
            pad=0.02,
        )
        scale.set_label(self._title, fontsize=9)
        scale.ax.tick_params(labelsize=8)
        scale.outline.set_visible(False)
        if scale.solids:
            scale.solids.set_edgecolor("face")  # or else viewers show seams between the bands

    def _level(self, component: Component) -> float:
        """From 0 at the foot of the scale to 1 at its head."""
        return float(self._norm(np.clip(self.values[component], self._least, self._most)))


def _rising_scale(values: list[float], neutral: float) -> tuple[float, float, bool]:
    """The two ends of a scale, and whether it is logarithmic."""
    telling = [x for x in values if neutral < x < _HUGE] or [neutral + 1]
    most, middle = max(telling), median_low(telling)
    if not neutral and most > _MOST_LINEAR_RATIO * middle:
        # The scale ends soon after the middle value, or the least would use up its colours.
        return max(min(telling), middle / 10, most / _MOST_LOG_RATIO), most, True
    return neutral, most, most > _MOST_LINEAR_RATIO


def _two_sided_scale(values: list[float], neutral: float) -> tuple[float, float, bool]:
    """As `_rising_scale`, with `neutral` in the middle. For ratios, a half mirrors a double."""
    if neutral:
        most = max((max(x, 1 / x) for x in values if 1 / _HUGE < x < _HUGE and x != 1), default=2.0)
        return 1 / most, most, True
    most = max((abs(x) for x in values if 0 < abs(x) < _HUGE), default=1.0)
    return -most, most, False
