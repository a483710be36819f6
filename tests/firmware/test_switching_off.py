"""Switching off, as far as the file that systemd watches, and the signal after it."""

import os
import subprocess
import sys
from contextlib import closing
from itertools import pairwise
from types import SimpleNamespace

import pytest

from bench.errors import BenchError
from bench.records import RunState, Setup
from bench.text import Text
from firmware.rigs import load_rig
from firmware.service import last_signal
from firmware.service.server import Server
from firmware.stick.status import StickStatus
from tests.benchmarks import durability
from tests.conftest import ROOT
from tests.firmware.test_button_and_led import Technician


@pytest.fixture
def switch(station, tmp_path):
    station.power.switch = tmp_path / "switch-off"
    return station.power.switch


@pytest.mark.parametrize(
    ("setup", "state"),
    [
        (Setup(), RunState.FINISHED),
        (Setup(duration=100.0), RunState.INTERRUPTED),
        (Setup("pipe-friction", "pvc"), RunState.INTERRUPTED),
    ],
)
def test_the_run_is_on_the_card_when_the_file_appears(station, switch, setup, state):
    station.start_run(setup)
    station.acquisition.run(1.5)
    station.switch_off()
    (run,) = station.store.archive.runs()
    assert (run.state, run.samples, switch.exists()) == (state, 15, True)


def test_a_refusal_says_why_and_leaves_the_run_open(station, cli, data, tmp_path, monkeypatch):
    station.start_run(Setup())
    with closing(Server(station, data)):
        assert "Only an installed bench" in cli.refused("off", exit_code=1)
        station.power.switch = tmp_path / "missing" / "switch-off"
        assert "cannot be made" in cli.refused("off", exit_code=1)
    station.power.switch = tmp_path / "switch-off"
    copying = StickStatus("copying", Text("Copying to the stick. Leave it in."))
    monkeypatch.setattr("firmware.stick.status.read_status", lambda: copying)
    with pytest.raises(BenchError, match="copy to the stick"):
        station.switch_off()
    assert station.snapshot().run
    assert not station.power.switch.exists()


@pytest.mark.parametrize(("seconds", "is_off"), [(5, False), (6.5, True), (21, False)])
def test_a_hold_for_switching_off_starts_no_run(station, switch, seconds, is_off):
    with closing(Technician(station)) as person:
        person.press(seconds)
        assert (switch.exists(), station.store.archive.runs()) == (is_off, [])


def test_the_button_keeps_the_experiment_and_the_led_says_wait(station, switch):
    with closing(Technician(station)) as person:
        person.press(2)
        person.press(7)
        person.press(2)
        assert [run.state for run in station.store.archive.runs()] == [RunState.INTERRUPTED]
        flashes, lit = person.watch(seconds=2)
        assert (flashes in (4, 5), lit) == (True, 0.8)


def test_a_button_that_is_down_from_the_start_does_nothing(station, switch, monkeypatch):
    pin = station.hardware.board.pins().pin(27)
    with monkeypatch.context() as shorted:
        shorted.setattr(pin, "_get_state", lambda: 0)
        person = Technician(station)
        person.wait(4)
    with closing(person):
        person.wait(1)
        assert not switch.exists()
        person.press(7)
        assert switch.exists()


@pytest.mark.slow
def test_the_service_stays_until_systemd_stops_it(cli, data, tmp_path):
    switch = tmp_path / "switch-off"
    with durability.serving(data, env=os.environ | {"PIPEBENCH_SWITCH_OFF": str(switch)}) as served:
        cli("start", "--log")
        assert "Pull the plug when" in cli("off").stdout
        assert switch.exists()
        assert cli.json("status")["run"] is None
        served.terminate()
        assert served.wait() == 0


def test_the_last_signal_speeds_up_for_five_seconds_and_ends_dark(data, tmp_path, monkeypatch):
    gpiod = pytest.importorskip("gpiod")
    now, shown = [0.0], []

    class Chip:
        def __init__(self, path):
            self.label = "pinctrl-bcm2711" if path.endswith("1") else "raspberrypi-exp-gpio"

        def __enter__(self):
            return self

        def __exit__(self, *error):
            pass

        def get_info(self):
            return SimpleNamespace(label=self.label)

        def request_lines(self, config, consumer):
            assert self.label == "pinctrl-bcm2711"
            assert config[22, 23].direction is gpiod.line.Direction.OUTPUT
            return self

        def set_values(self, values):
            shown.append((now[0], values[22].value, values[23].value))

    monkeypatch.setattr(gpiod, "Chip", Chip)
    for folder in (data, tmp_path / "dev"):
        folder.mkdir()
    for number in range(2):
        (tmp_path / "dev" / f"gpiochip{number}").touch()
    (data / "rig.toml").write_text(load_rig("mini").text.replace("# buzzer", "buzzer"))
    last_signal.main(lambda seconds: now.insert(0, now[0] + seconds), tmp_path)
    flashes = [round(end[0] - start[0], 3) for start, end in pairwise(shown) if start[1]]
    assert len(flashes) > 5
    assert flashes == sorted(flashes, reverse=True)
    assert shown[-1] == (pytest.approx(5, abs=0.5), 0, 0)


@pytest.mark.slow
@pytest.mark.parametrize("rig", ["not a rig", load_rig("mini").text.replace("led = 22", "")])
def test_the_last_signal_ends_quietly_with_no_led_to_be_found(data, rig):
    data.mkdir()
    (data / "rig.toml").write_text(rig)
    command = [sys.executable, "-m", "firmware.service.last_signal"]
    done = subprocess.run(command, capture_output=True, cwd=ROOT)
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")
