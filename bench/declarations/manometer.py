"""What the heights on a manometer mean: open tubes, a U-tube or an inverted one, upright or sloped.

Under a heavier liquid's menisci the high side is pushed down. Open tubes, and an inverted tube
with air or a lighter liquid on top, stand higher on the high side. Since the hoses are full, all
of them read piezometric head, whatever the heights of the taps.
"""

import numpy as np

from bench.arrays import Floats, Mask
from bench.declarations.fluid import is_gas
from bench.declarations.given import Given
from bench.text import Text

_WATER = 998.2
# Nearer than this, the two liquids do not part, and the reading says nothing.
_LEAST_CONTRAST = 0.02
# Between air and the lightest liquid lie only densities typed in g/cm³.
_AIR, _LIGHTEST_LIQUID = (1.1, 1.3), 500.0


def pressure_per_level(given: Given, density: Floats, read: Mask) -> Floats:
    """The Pa that a metre more on the scale stands for, in the rows that were `read` on it.

    It is negative for a liquid that is heavier than what flows.
    """
    other = given["manometer_density"]
    stated = ~np.isnan(other)
    unnamed = read & ~stated & is_gas(density)
    given.flag("water-manometer-assumed", unnamed)
    given.assume("manometer_density", _WATER, unnamed)
    if stated.any():
        why = Text(
            "manometer_density is that of the flowing liquid. For tubes that hold only that "
            "liquid, leave it out."
        )
        alike = abs(other / density - 1) < _LEAST_CONTRAST
        given.refuse(read & alike, why, "manometer_density")
        why = Text(
            "manometer_density is too small for a liquid. In a command, a bare number is kg/m³."
        )
        is_air = (other >= _AIR[0]) & (other <= _AIR[1]) & ~is_gas(density)
        given.refuse(read & (other < _LIGHTEST_LIQUID) & ~is_air, why, "manometer_density")
    return (density - np.where(stated, other, _WATER * unnamed)) * given.gravity * _rise(given)


def has_own_liquid(given: Given, density: Floats) -> Mask:
    """Where the manometer holds another liquid than the one that flows."""
    return (given["manometer_density"] >= _LIGHTEST_LIQUID) | is_gas(density)


def _rise(given: Given) -> Floats | float:
    if "manometer_slope" not in given.columns:
        return 1.0
    why = Text(
        "{name} must be from {low}° to {high}°. Write it like 45deg: in a command, a bare number "
        "is radians.",
        name="manometer_slope",
        low=0,
        high=90,
    )
    slope = given["manometer_slope"]
    given.refuse(slope > np.pi / 2 * (1 + 1e-5), why, "manometer_slope")
    return np.where(np.isnan(slope), 1.0, np.sin(slope))
