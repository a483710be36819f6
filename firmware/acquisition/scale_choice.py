"""The NAU7802 converts one load cell at a time: which one."""

import math

from firmware.rigs.model import Rig, largest_scale
from hal.clock import Clock

# A calibration whose terminal was closed never gives its scale back.
_LONGEST_LOAN = 600.0


class ScaleChoice:
    """The section's scale, or else the largest, unless a calibration or check has borrowed one."""

    def __init__(self, rig: Rig, clock: Clock) -> None:
        self.of_the_section: str | None = None
        self.largest, self._clock = largest_scale(rig.channels), clock
        self.give_back()

    @property
    def borrowed(self) -> str | None:
        name, until = self._loan
        return name if name and self._clock.monotonic() < until else None

    @property
    def in_use(self) -> str | None:
        return self.borrowed or self.of_the_section or self.largest

    def borrow(self, name: str) -> None:
        # As one value, since the scan's thread reads it.
        self._loan: tuple[str | None, float] = name, self._clock.monotonic() + _LONGEST_LOAN

    def give_back(self) -> None:
        self._loan = None, -math.inf
