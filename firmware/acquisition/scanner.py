"""Opens the drivers that a rig names, and reads them all once."""

from array import array
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

from bench.errors import InputError
from bench.live import Measures
from firmware.acquisition.alarms import alarm_for
from firmware.rigs import data_rate_for
from firmware.rigs.model import (
    Analog,
    Cell,
    Channel,
    Difference,
    OneWire,
    Pulses,
    Rig,
    largest_scale,
)
from hal.ads1115 import AnalogInput, Converters
from hal.board import Board
from hal.converter_facts import ADDRESS_PINS
from hal.ds18b20 import Probe
from hal.errors import HardwareError
from hal.flow_meter import PulseMeter
from hal.readings import Quality, RawReading

if TYPE_CHECKING:
    from hal.nau7802 import LoadCell

Raw = tuple[int | None, str]
_NAMES = {quality: quality.value for quality in Quality}


class Scanner:
    """A part that cannot be opened reads as missing, and `missing` says why.

    Of the scales, only `scale` is read.
    """

    def __init__(self, rig: Rig, board: Board) -> None:
        self._rig, self._board = rig, board
        self.scale = largest_scale(rig.channels)
        self.instants = array("d")
        self._closers: list[Callable[[], None]] = []
        self._unopened: list[str] = []
        self._sensors = [c for c in rig.channels.values() if not isinstance(c.source, Difference)]
        self._inputs = [AnalogInput(s.address, s.pins, s.full_scale) for _, s in rig.analog()]
        self._converters: Converters | None = None
        if self._inputs or rig.measuring(Measures.MASS):
            try:
                self._bus = board.bus()
            except HardwareError as error:
                # The usual cause is a forgotten --sim.
                raise InputError(str(error)) from error
            self._converters = Converters(self._bus, board.clock, self._inputs, data_rate_for(rig))
        self._readers = [self._open(channel) for channel in self._sensors]

    def scan(self) -> list[Raw]:
        """A raw reading and its quality for each sensor, in the rig's order."""
        analog = iter(self._converters.scan() if self._converters else ())
        readings = [read() if read else next(analog) for read in self._readers]
        # Each sample in the history keeps them, and a list takes three times the room.
        self.instants = array("d", [time for _, time, _ in readings])
        return [(value, _NAMES[quality]) for value, _, quality in readings]

    def missing(self) -> list[str]:
        """A message for each part that does not answer now."""
        silent: dict[int, list[str]] = {}
        scales: list[str] = []
        for channel, (_, quality) in zip(self._sensors, self.scan(), strict=True):
            if isinstance(channel.source, Analog) and quality == Quality.NO_ANSWER:
                silent.setdefault(channel.source.address, []).append(channel.name)
            elif quality == Quality.SCALE_MISSING:
                scales.append(alarm_for(quality, [channel]).message)
        return (
            self._unopened
            + scales
            + [
                f"No answer from the ADS1115 at 0x{address:02X} on I2C bus {self._rig.i2c_bus} "
                f"({', '.join(names)}).\nCheck that its ADDR pin goes to {ADDRESS_PINS[address]}, "
                "then run `pipebench doctor`."
                for address, names in silent.items()
            ]
        )

    def close(self) -> None:
        while self._closers:
            self._closers.pop()()

    @cached_property
    def _cells(self) -> "LoadCell":
        # Most rigs have none, and its driver takes a while to load.
        from hal.nau7802 import LoadCell

        inputs = [c.source.pins for c in self._sensors if isinstance(c.source, Cell)]
        return LoadCell(self._bus, self._board.clock, inputs)

    def _open(self, channel: Channel) -> Callable[[], RawReading] | None:
        part: PulseMeter | Probe
        match channel.source:
            case Pulses(gpio=gpio, curve=curve):
                pulses_per_volume = curve[-1][1] / curve[-1][0]
                try:
                    part = PulseMeter(self._board, gpio, channel.range[1] * pulses_per_volume)
                except HardwareError as error:
                    self._unopened.append(str(error))
                    return lambda: RawReading(None, 0.0, Quality.NO_GPIO)
            case OneWire(serial=serial):
                sources = (each.source for each in self._sensors)
                taken = [s.serial for s in sources if isinstance(s, OneWire) and s.serial]
                part = Probe(self._board, serial, taken)
            case Cell(pins=pins):
                cells, idle = self._cells, RawReading(None, 0.0, Quality.SCALE_IDLE)
                return lambda: cells.read(pins) if self.scale == channel.name else idle
            case _:
                return None
        self._closers.append(part.close)
        return part.read
