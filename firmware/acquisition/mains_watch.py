"""Tells a flow from the hum of the mains on the meter's pin."""

import math
from collections import deque

# In mHz. A rectifier doubles the frequency.
_MAINS = (50_000, 60_000, 100_000, 120_000)
_NEAR = 0.01
# No rotor turns as evenly as this, as a part of its rate.
_TOO_EVEN = 0.0006
_MEMORY = 1.0


class MainsWatch:
    def __init__(self) -> None:
        self._rates: deque[tuple[float, int]] = deque()

    def is_hum(self, time: float, rate: int | None, pressure_denies: bool) -> bool:
        """A rate that appears at the mains' frequency and stays there is doubted at once."""
        rates = self._rates
        if not rate:
            rates.clear()
            return False
        rates.append((time, rate))
        while time - rates[0][0] > _MEMORY and len(rates) > 5:
            rates.popleft()
        mains = round(rate, -4)
        if mains not in _MAINS or abs(rate / mains - 1) >= _NEAR:
            return False
        if any(abs(each / mains - 1) > _NEAR for _, each in rates):
            return False
        mean = sum(each for _, each in rates) / len(rates)
        spread = math.sqrt(sum((each - mean) ** 2 for _, each in rates) / len(rates))
        return pressure_denies or spread < _TOO_EVEN * mean
