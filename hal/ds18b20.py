"""DS18B20 temperature probes, through the kernel's 1-Wire files.

Wiring: red to 3.3 V, black to GND, yellow to GPIO4, and 4.7 kΩ from yellow to red.
"""

import os
import re
from collections.abc import Collection
from pathlib import Path

from hal.board import Board
from hal.kernel_files import read_small
from hal.readings import Quality, RawReading

DEVICES = Path("sys/bus/w1/devices")
# A read blocks for the 750 ms of a conversion.
_INTERVAL = 0.8
_STALE_AFTER = 5.0
_POWER_ON = 85_000
_WATER = range(-5_000, 105_001)
_W1_SLAVE = re.compile(r"((?:[0-9a-f]{2} ){9}): crc=[0-9a-f]{2} YES\n.* t=(-?\d+)\s*")


def find_probes(root: Path) -> list[str]:
    """The ids on the bus. A floating bus also lists ghosts, which start with 00."""
    return _probes_in(root / DEVICES)


def _probes_in(devices: Path) -> list[str]:
    try:
        return sorted(name for name in os.listdir(devices) if name.startswith("28-"))  # noqa: PTH208
    except OSError:
        return []


def parse_w1_slave(text: str) -> int | Quality:
    """The temperature in m°C, or why there is none. A failed checksum gives an empty file."""
    match = _W1_SLAVE.fullmatch(text)
    # Nine zero bytes pass the checksum and look like 0 °C.
    if match is None or set(match[1]) == {"0", " "}:
        return Quality.PROBE_SILENT
    value = int(match[2])
    return value if value != _POWER_ON and value in _WATER else Quality.PROBE_RESET


class Probe:
    """One probe, read away from the scan. With no `serial`, the only one that is not `taken`."""

    def __init__(self, board: Board, serial: str | None, taken: Collection[str] = ()) -> None:
        self._devices, self._clock = board.root / DEVICES, board.clock
        self._serial, self._taken = serial, taken
        self._warm: str | None = None
        self._latest = RawReading(None, self._clock.monotonic(), Quality.WAITING)
        self.close = self._clock.every(_INTERVAL, self._poll)

    def read(self) -> RawReading:
        """The last conversion, with the time at which it was made."""
        latest = self._latest
        if self._clock.monotonic() - latest.time > _STALE_AFTER:
            return RawReading(None, latest.time, Quality.PROBE_SILENT)
        return latest

    def _poll(self) -> None:
        outcome = self._convert()
        now = self._clock.monotonic()
        if isinstance(outcome, Quality):
            self._latest = RawReading(None, now, outcome)
        else:
            self._latest = RawReading(outcome, now)

    def _convert(self) -> int | Quality:
        # A replacement has a new id, so the bus is searched every time.
        found = [self._serial] if self._serial else _probes_in(self._devices)
        found = [serial for serial in found if serial == self._serial or serial not in self._taken]
        if len(found) > 1:
            return Quality.PROBE_AMBIGUOUS
        warm, self._warm = self._warm, None
        try:
            outcome = parse_w1_slave(read_small(f"{self._devices}/{found[0]}/w1_slave").decode())
        except (IndexError, FileNotFoundError):
            return Quality.PROBE_MISSING
        except (OSError, UnicodeError):
            return Quality.PROBE_SILENT
        # One failed checksum is no sign that the probe lost its power.
        if outcome is Quality.PROBE_SILENT and self._latest.value is not None:
            self._warm = warm
        if isinstance(outcome, Quality):
            return outcome
        # Some clones power up at a believable 25 °C, so the first reading after a gap is dropped.
        self._warm = found[0]
        return outcome if warm == found[0] else Quality.WAITING
