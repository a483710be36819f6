"""The scan in real time, on a bus timed as 400 kHz I2C, beside a plain loop over the driver."""

import socket
import tempfile
import threading
import time
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
from adafruit_ads1x15.ads1115 import ADS1115
from adafruit_ads1x15.analog_in import AnalogIn

from bench.records import Setup
from firmware.hardware import open_hardware
from firmware.rigs import load_rig
from firmware.service.client import remote_bench
from firmware.service.wire import SOCKET
from firmware.station.opening import open_station
from firmware.store.archive import Archive
from hal.ads1115 import AnalogInput, Converters
from tests.benchmarks.durability import serving
from tests.benchmarks.figures import Figure

INPUTS = [(address, pin) for address in (0x48, 0x49) for pin in range(4)]


def scans_a_second(scan, seconds=6):
    started, count = time.perf_counter(), 0
    while time.perf_counter() - started < seconds:
        scan()
        count += 1
    return count / (time.perf_counter() - started)


def against_the_plain_loop():
    with closing(open_hardware(load_rig("kit"), simulated=True)) as hardware:
        simulator = hardware.controls.simulator
        simulator.clock.go_live()
        chips = {
            address: ADS1115(simulator.bus, data_rate=128, address=address)
            for address in (0x48, 0x49)
        }
        channels = [AnalogIn(chips[address], pin) for address, pin in INPUTS]
        plain = scans_a_second(lambda: [channel.value for channel in channels])
        wired = [AnalogInput(address, f"A{pin}", 4.096) for address, pin in INPUTS]
        ours = scans_a_second(Converters(simulator.bus, simulator.clock, wired, 128).scan)
        # Each chip's oscillator is up to 10 % off. The limit is what these two could convert.
        limit = sum(128 / chip.slowness for chip in simulator.bus.chips.values()) / 8
    yield Figure(
        "two chips at 128 SPS, against the plain loop",
        f"{ours:.1f} scans/s, {ours / plain:.2f} times",
        "1.8 times",
        ours / plain >= 1.8,
        f"Adafruit loop {plain:.1f} scans/s",
    )
    yield Figure(
        "two chips at 128 SPS, of their limit",
        f"{ours / limit:.1%}",
        "92 %",
        ours / limit >= 0.92,
        f"Adafruit loop {plain / limit:.0%}",
    )


def at_860():
    with (
        tempfile.TemporaryDirectory() as folder,
        open_station(Path(folder), replace(load_rig("kit"), rate=100), "bench", True) as station,
    ):
        station.simulate(pump=1, valve=0.6)
        station.go_live()
        # A sleep for every transaction, as on a Pi.
        station.controls().simulator.clock.may_run_ahead = 0
        station.start_run(Setup())
        station.acquisition.run(10)
        rate = station.stop_run().samples / 10
    yield Figure("8 channels at 860 SPS, stored", f"{rate:.1f} scans/s", "100", round(rate) >= 100)


def pester(folder, stop):
    """A client that never reads, one that sends rubbish, and one that asks without a pause."""
    with socket.socket(socket.AF_UNIX) as dead:
        dead.connect(str(folder / SOCKET))
        while not stop.is_set():
            remote_bench(folder).snapshot()
            with socket.socket(socket.AF_UNIX) as garbled, suppress(OSError):
                garbled.connect(str(folder / SOCKET))
                garbled.sendall(b"\xff" * 50_000 + b"\n")


def punctuality(label, clients):
    with tempfile.TemporaryDirectory() as name, serving(folder := Path(name)):
        bench, stop = remote_bench(folder), threading.Event()
        for _ in range(clients):
            threading.Thread(target=pester, args=[folder, stop], daemon=True).start()
        bench.start_run(Setup())
        time.sleep(40)
        stop.set()
        run = bench.stop_run()
        with Archive(folder) as archive:
            times = np.concatenate([batch.time for batch in archive.samples(run)])
        time.sleep(0.2)
    late = times - np.arange(times.size) / 10
    late -= np.percentile(late, 10)
    within, drift = np.mean(abs(late) <= 0.005), np.median(late[-50:]) - np.median(late[:50])
    value = f"{within:.1%} within 5 ms; drift {abs(drift) * 1e3:.0f} ms in 40 s"
    yield Figure(
        f"scans at 10 Hz{label}", value, "99 %, no drift", within >= 0.99 and abs(drift) <= 0.001
    )


def measure():
    yield from against_the_plain_loop()
    yield from at_860()
    yield from punctuality("", 0)
    yield from punctuality(", with dead, garbled and greedy clients", 2)
