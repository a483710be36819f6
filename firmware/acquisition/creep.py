"""For minutes after its load has changed, a load cell goes on bending. That looks like a flow."""

from collections.abc import Sequence

from bench.live import Measures
from firmware.acquisition.layout import Sample, Slot

# A cheap cell's datasheet allows this part of the change. It comes over about so many seconds.
_CREEP, _TIME = 0.0005, 300.0
# A load that changed while the cell was not read may have changed just now.
_LONGEST_STEP = 1.0


class Creep:
    """`rates` has, for each scale, the most that it can add to its rise now, in kg/s."""

    def __init__(self, slots: Sequence[Slot]) -> None:
        self._places = {s.name: i for i, s in enumerate(slots) if s.measures is Measures.MASS}
        self._settled: dict[str, tuple[float, float]] = {}
        self.rates = dict.fromkeys(self._places, 0.0)

    def follow(self, sample: Sample) -> None:
        for name, place in self._places.items():
            if (mass := sample.values[place]) is not None:
                time, settled = self._settled.get(name, (sample.time, mass))
                settled += (mass - settled) * min(sample.time - time, _LONGEST_STEP) / _TIME
                self._settled[name] = sample.time, settled
                self.rates[name] = _CREEP * abs(mass - settled) / _TIME
