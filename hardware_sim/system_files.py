"""The files through which a Pi's kernel shows its 1-Wire probes, its supply and its devices."""

import shutil
import tempfile
import uuid
from functools import lru_cache
from pathlib import Path
from random import Random

from hardware_sim.faults import Faults
from hardware_sim.noise import Arrivals
from hardware_sim.spec import ProbeSpec

_ALARM = "sys/class/hwmon/hwmon1/in0_lcrit_alarm"
_W1_SLAVE = "sys/bus/w1/devices/{}/w1_slave"
# A failed checksum spoils one conversion.
_CONVERSION = 0.75
_MEMORY_DISK = Path("/dev/shm")


def w1_slave(temperature: float, power_on: bool = False) -> str:
    """The kernel's text for a DS18B20's scratchpad.

    >>> print(w1_slave(85, power_on=True))
    50 05 4b 46 7f ff 0c 10 1c : crc=1c YES
    50 05 4b 46 7f ff 0c 10 1c t=85000
    <BLANKLINE>
    """
    return _w1_slave(round(temperature * 16), power_on)


@lru_cache(maxsize=16)
def _w1_slave(code: int, power_on: bool) -> str:
    remain = 0x0C if power_on else 0x10 - (code & 0x0F)
    pad = code.to_bytes(2, "little", signed=True) + bytes([0x4B, 0x46, 0x7F, 0xFF, remain, 0x10])
    crc = 0
    for byte in pad:
        for bit in range(8):
            crc = crc >> 1 ^ (0x8C if (crc ^ byte >> bit) & 1 else 0)
    text = (pad + bytes([crc])).hex(" ")
    return f"{text} : crc={crc:02x} YES\n{text} t={int(code * 1000 / 16)}\n"


class SystemFiles:
    """Faults strike the first probe."""

    def __init__(
        self,
        probes: tuple[ProbeSpec, ...],
        i2c_bus: int,
        faults: Faults,
        errors: float,
        random: Random,
    ) -> None:
        parent = _MEMORY_DISK if _MEMORY_DISK.is_dir() else None
        self.root = Path(tempfile.mkdtemp(prefix="pipebench-sim-", dir=parent))
        self._faults = faults
        self._probes = [
            (
                _W1_SLAVE.format(probe.serial or f"28-{random.getrandbits(48):012x}"),
                random.uniform(-probe.tolerance, probe.tolerance),
            )
            for probe in probes
        ]
        self._failures = Arrivals(errors, random)
        self._written: dict[str, str] = {}
        self._write(f"dev/i2c-{i2c_bus}", "")
        self._write("proc/device-tree/model", "Raspberry Pi (simulated)")
        self._write("proc/sys/kernel/random/boot_id", str(uuid.uuid4()))
        self._write("sys/class/hwmon/hwmon1/name", "rpi_volt\n")
        self._write("sys/bus/w1/devices/w1_bus_master1/name", "w1_bus_master1\n")

    def update(self, temperature: float, now: float) -> None:
        active = self._faults.active
        while now > self._failures.next + _CONVERSION:
            self._failures.advance()
        self._write(_ALARM, "1\n" if "undervoltage" in active else "0\n")
        for index, (name, error) in enumerate(self._probes):
            faults = active if index == 0 else frozenset()
            if "probe-missing" in faults:
                if self._written.pop(name, None) is not None:
                    shutil.rmtree((self.root / name).parent)
            elif "probe-empty" in faults or now >= self._failures.next:
                self._write(name, "")
            elif "probe-85" in faults:
                self._write(name, w1_slave(85, power_on=True))
            else:
                self._write(name, w1_slave(temperature + error))

    def close(self) -> None:
        shutil.rmtree(self.root, ignore_errors=True)

    def _write(self, name: str, text: str) -> None:
        if self._written.get(name) == text:
            return
        path, draft = self.root / name, self.root / "draft"
        path.parent.mkdir(parents=True, exist_ok=True)
        # A reader on another thread must never see half a file.
        draft.write_bytes(text.encode())
        try:
            draft.replace(path)
        except PermissionError:
            # Windows refuses while a reader has the file open. The next update tries again.
            return
        self._written[name] = text
