"""Runs a `pipebench` command on the real libraries, over stand-ins for the kernel. It runs alone.

python stand_ins.py WORDS...            as the package on PYTHONPATH runs them
python stand_ins.py --meter WORDS...    and SIGUSR1 prints the seconds spent in each library

With --sim among the words nothing stands in, and the meter times the simulator.

Blinka, PureIO, gpiod's Python and gpiozero are the real ones. A transaction sleeps for its time on
the bus, as the kernel's driver does. Left out are the kernel's own work, gpiod's C, and all of
lgpio. Counted in are these stand-ins, which do little.
"""

import fcntl
import json
import os
import signal
import sys
import threading
import time
import types
from collections import Counter
from pathlib import Path
from random import randrange

# 19 L/min on the kit's meter, which is what `log --sim` has.
EDGES_A_SECOND = 282
PRESSURE, RAIL = 5000, 20_000
PROBE = "72 01 4b 46 7f ff 0e 10 57"
spent = Counter()


class I2CDevice:
    """/dev/i2c-1, with an ADS1115 at every address."""

    def __init__(self):
        self.chips, self.chip = {}, None

    def ioctl(self, descriptor, request, argument):
        if isinstance(argument, int):
            self.select(argument)
            return 0
        pointer, answer = argument.msgs[0], argument.msgs[1]
        self.select(pointer.addr)
        self.chip.pointer = pointer.buf[0]
        answer.buf[0], answer.buf[1] = self.read(2, more=2)
        return argument.nmsgs

    def select(self, address):
        if address not in self.chips:
            self.chips[address] = types.SimpleNamespace(
                address=address, pointer=0, config=0x0583, result=0, done_at=None
            )
        self.chip = self.chips[address]

    def write(self, data):
        chip = self.transfer(1 + len(data))
        chip.pointer = data[0] if data else chip.pointer
        if len(data) == 3 and chip.pointer == 1:
            chip.config = (data[1] & 0x7F) << 8 | data[2]
            chip.done_at = time.monotonic() + 1 / 128 if data[1] & 0x80 else chip.done_at

    def read(self, count, more=0):
        chip = self.transfer(1 + count + more)
        return (
            chip.config | 0x8000 * (not chip.done_at) if chip.pointer else chip.result
        ).to_bytes(2)

    def transfer(self, size):
        time.sleep((9 * size + 2) / 400_000)
        chip = self.chip
        if chip.done_at and time.monotonic() >= chip.done_at:
            pin = chip.config >> 12 & 3
            level = RAIL if (chip.address, pin) == (0x49, 3) else PRESSURE + 300 * pin
            chip.result, chip.done_at = level + randrange(16), None
        return chip

    def fileno(self):
        return -1

    def close(self):
        self.chips.clear()


class EdgeQueue:
    """What gpiod's C hands to its `LineRequest`."""

    def __init__(self, event):
        self.event, self.origin, self.count = event, time.monotonic(), 0
        self.empty, self.ready = os.eventfd(0), os.eventfd(1)

    def waiting(self):
        return int((time.monotonic() - self.origin) * EDGES_A_SECOND) - self.count

    @property
    def fd(self):
        return self.ready if self.waiting() else self.empty

    def read_edge_events(self, most):
        first, self.count = self.count + 1, self.count + min(self.waiting(), 64)
        return [
            self.event(1 + n % 2, int((self.origin + n / EDGES_A_SECOND) * 1e9), 17, n, n)
            for n in range(first, self.count + 1)
        ]

    def release(self):
        os.close(self.empty)
        os.close(self.ready)


class GpioChip:
    def __init__(self, path):
        self.label = "pinctrl-bcm2711"

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        return False

    def get_info(self):
        return self

    def request_lines(self, *settings):
        gpiod = sys.modules["gpiod"]
        return gpiod.LineRequest(EdgeQueue(gpiod.EdgeEvent))


class Lgpio(types.ModuleType):
    """The button is up. A thread calls back for each of the meter's edges, as lgpio's does."""

    BOTH_EDGES, RISING_EDGE, FALLING_EDGE = 3, 1, 2
    SET_PULL_UP, SET_PULL_DOWN, SET_PULL_NONE = 32, 64, 128
    error = OSError

    def __init__(self):
        super().__init__("lgpio")
        self.modes, self.levels = {}, {}
        self.gpiochip_open = self.gpiochip_close = lambda chip: 0
        self.gpio_free = self.gpio_set_debounce_micros = self.gpio_claim_alert = lambda *_: 0
        self.gpio_get_chip_info = lambda chip: [0, 54, "gpiochip0", "pinctrl-bcm2711"]
        self.gpio_claim_input = lambda chip, pin, flags=0: self.modes.update({pin: flags})
        self.gpio_claim_output = lambda chip, pin: self.modes.update({pin: 2})
        self.gpio_get_mode = lambda chip, pin: self.modes[pin]
        self.gpio_read = lambda chip, pin: self.levels.get(pin, 1)
        self.gpio_write = lambda chip, pin, level: self.levels.update({pin: level})

    def callback(self, chip, pin, edges, function):
        def call_back():
            origin = time.monotonic()
            for n in range(sys.maxsize):
                at = origin + n / EDGES_A_SECOND
                if cancelled.is_set():
                    return
                time.sleep(max(at - time.monotonic(), 0))
                function(chip, pin, n % 2, int(at * 1e9))

        cancelled = threading.Event()
        threading.Thread(target=call_back, daemon=True).start()
        return types.SimpleNamespace(cancel=cancelled.set)


def be_a_pi(root):
    import adafruit_extended_bus
    import gpiod
    import gpiozero.pins.local
    from Adafruit_PureIO import smbus

    from hal.raspberry_pi import raspberry_pi

    for name, text in {
        "dev/gpiochip0": "",
        "proc/device-tree/model": "Raspberry Pi 4",
        "sys/class/hwmon/hwmon1/name": "rpi_volt\n",
        "sys/class/hwmon/hwmon1/in0_lcrit_alarm": "0\n",
        "sys/bus/w1/devices/28-01/w1_slave": f"{PROBE} : crc=57 YES\n{PROBE} t=23125\n",
    }.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)
    raspberry_pi.__defaults__ = (root,)
    os.environ["RUNTIME_DIRECTORY"] = str(root)
    device = I2CDevice()
    adafruit_extended_bus.path = types.SimpleNamespace(exists=lambda node: True)
    smbus.open = lambda *node, buffering: device
    smbus.ioctl = fcntl.ioctl = device.ioctl
    gpiod.Chip, sys.modules["lgpio"] = GpioChip, Lgpio()
    gpiozero.pins.local.get_pi_revision = lambda: 0xC03114


def meter(part, *methods):
    """Adds the processor time of these methods to `spent`, and counts their calls."""
    inside = threading.local()

    def timed(method):
        def timing(*arguments, **options):
            if getattr(inside, "already", False):
                return method(*arguments, **options)
            inside.already, started = True, time.thread_time()
            try:
                return method(*arguments, **options)
            finally:
                spent[part] += time.thread_time() - started
                spent[f"{part} calls"] += 1
                inside.already = False

        return timing

    for kind, name in methods:
        setattr(kind, name, timed(getattr(kind, name)))


def fit_meters(simulated):
    transactions = ("writeto", "readfrom_into", "writeto_then_readfrom")
    if simulated:
        from hardware_sim.i2c import SimBus
        from hardware_sim.lines import SimLine
        from hardware_sim.simulator import Simulator

        others = (Simulator, "_catch_up"), (SimLine, "read_edge_events")
        meter("simulator", *((SimBus, name) for name in transactions), *others)
    else:
        from gpiod import LineRequest

        from hal.i2c_bus import Bus
        from hal.panel import Panel

        meter("I2C", *((Bus, name) for name in transactions))
        meter("gpiod", (LineRequest, "wait_edge_events"), (LineRequest, "read_edge_events"))
        meter("gpiozero", (Panel, "press"), (Panel, "show"))
    signal.signal(signal.SIGUSR1, lambda *_: print(json.dumps(dict(spent)), flush=True))


if __name__ == "__main__":
    from firmware.cli import main

    if "--sim" not in sys.argv:
        be_a_pi(Path(sys.argv[sys.argv.index("--data") + 1]).with_suffix(".root"))
    if "--meter" in sys.argv:
        sys.argv.remove("--meter")
        fit_meters("--sim" in sys.argv)
    main()
