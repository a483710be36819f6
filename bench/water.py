"""Liquid water at atmospheric pressure, within 0.1 % of IAPWS from 0 to 99 °C."""

import numpy as np

from bench.arrays import Number, plain
from bench.errors import InputError
from bench.text import Text, decimal

FREEZING = 0.0
BOILING = 100.0
_KELVIN = 273.15
_KELL_TOP = (-280.54253e-12, 105.56302e-9, -46.170461e-6, -7.9870401e-3, 16.945176, 999.83952)
_KELL_BOTTOM = 16.879850e-3


def density(temperature: Number) -> Number:
    """Density in kg/m³ from °C. Kell's 1975 polynomial.

    >>> round(density(20), 1)
    998.2
    """
    t = _liquid(temperature)
    return plain(np.polyval(_KELL_TOP, t) / (1 + _KELL_BOTTOM * t))


def viscosity(temperature: Number) -> Number:
    """Dynamic viscosity in Pa s from °C. The 2009 correlation of Pátek and others.

    >>> round(viscosity(20) * 1000, 3)
    1.002
    """
    t = (_liquid(temperature) + _KELVIN) / 300
    return plain(1e-6 * (280.68 * t**-1.9 + 511.45 * t**-7.7 + 61.131 * t**-19.6 + 0.45903 / t**40))


def kinematic_viscosity(temperature: Number) -> Number:
    """Kinematic viscosity in m²/s from °C.

    >>> round(kinematic_viscosity(30) * 1e6, 3)
    0.801
    """
    return viscosity(temperature) / density(temperature)


def vapour_pressure(temperature: Number) -> Number:
    """Absolute pressure in Pa at which water of this °C boils. Wagner and Pruss's equation.

    >>> round(vapour_pressure(20))
    2339
    """
    reduced = (_liquid(temperature) + _KELVIN) / 647.096
    terms = (
        (-7.85951783, 1),
        (1.84408259, 1.5),
        (-11.7866497, 3),
        (22.6807411, 3.5),
        (-15.9618719, 4),
        (1.80122502, 7.5),
    )
    return plain(22.064e6 * np.exp(sum(a * (1 - reduced) ** n for a, n in terms) / reduced))


def expansion_coefficient(temperature: Number) -> Number:
    """Growth in volume per K from °C: the slope of `density`. It is negative below 4 °C.

    >>> round(expansion_coefficient(20) * 1e6)
    207
    """
    t = _liquid(temperature)
    top = np.polyval(np.polyder(_KELL_TOP), t) / np.polyval(_KELL_TOP, t)
    return plain(_KELL_BOTTOM / (1 + _KELL_BOTTOM * t) - top)


def compressibility(temperature: Number) -> Number:
    """Loss of volume per Pa at a constant temperature in °C. Kell's 1975 polynomial.

    >>> round(compressibility(20) * 1e12)
    459
    """
    t = _liquid(temperature)
    top = [410.4110e-12, -58.47727e-9, 20.08438e-6, 1.459187e-3, 0.6163813, 50.88496]
    return plain(1e-11 * np.polyval(top, t) / (1 + 19.67348e-3 * t))


def surface_tension(temperature: Number) -> Number:
    """Surface tension against air in N/m from °C. The IAPWS equation.

    >>> round(surface_tension(20), 4)
    0.0727
    """
    below_critical = 1 - (_liquid(temperature) + _KELVIN) / 647.096
    return plain(0.2358 * below_critical**1.256 * (1 - 0.625 * below_critical))


def not_liquid(temperature: float) -> Text:
    """Why this temperature cannot be used."""
    return Text(
        "A temperature of {value} °C is ice or steam. Give the water's temperature in °C, "
        "from 0 to 100.",
        value=decimal(f"{temperature:g}"),
    )


def _liquid(temperature: Number) -> Number:
    t = np.asarray(temperature, dtype=float)
    outside = (t < FREEZING) | (t > BOILING)
    if outside.any():
        raise InputError(not_liquid(float(t[outside].flat[0])), "temperature")
    return t
