"""The first start without its pages: what is done, the rig file, and the restart."""

import difflib
import errno
import json
import os
import socket
import subprocess
import tomllib
from contextlib import closing, suppress

import pytest

from bench.errors import BenchError, InputError
from bench.records import RunState, Setup
from firmware.calibration.history import SPAN
from firmware.cli.bench_access import lasting_bench
from firmware.files.toml_edit import with_value
from firmware.rigs import BUILT_IN, load_rig
from firmware.rigs.model import Channel
from firmware.rigs.own_file import earlier_rigs, own_rig, start_failure
from firmware.rigs.sizes import sizes_of, with_sizes
from firmware.screen_adapter import FolderLibrary
from firmware.scripted_operator.experiments import Operator
from firmware.service.client import remote_bench
from firmware.service.server import Server
from tests.benchmarks import durability
from tests.firmware.stick.conftest import wait_for

MINI = BUILT_IN["mini"].read_text()


@pytest.fixture
def restart(open_bench, data):
    """Starts a bench of parts as sold from the data folder's rig file, which is `mini` at first."""
    data.mkdir()
    (data / "rig.toml").write_text(MINI)

    def start():
        open_bench.close_all()
        station = open_bench(own_rig(data), as_sold=True)
        station.first_start.lead_if_new()
        return station

    return start


def done(station):
    return [step for step, state in station.guide().steps.items() if state == "done"]


def calibrate(station, *names):
    draft, channels = station.calibrating.history.draft, station.rig.channels
    knots = ((0.0, 0.0), (1e4, 1e4))
    station.calibrating.apply([draft(SPAN, channels[name], knots, knots, 0.01) for name in names])


def test_a_new_bench_leads_until_it_is_finished(restart):
    station = restart()
    station.start_run(Setup())
    station.leave_guide(False)
    assert restart().is_guide_due()
    restart().leave_guide(True)
    assert not restart().is_guide_due()


@pytest.mark.parametrize("use", [lambda s: s.start_run(Setup()), lambda s: calibrate(s, "p1")])
def test_a_bench_with_data_leads_only_when_asked(restart, open_bench, use):
    use(open_bench("mini"))
    station = restart()
    assert not station.is_guide_due()
    station.open_guide()
    station = restart()
    assert station.is_guide_due()
    station.leave_guide(False)
    assert not restart().is_guide_due()


def test_progress_outlasts_a_restart_but_the_date_does_not(restart, data):
    station = restart()
    with closing(Server(station, data)):
        remote = remote_bench(data)
        remote.check_wiring()
        assert done(remote) == []
        station.acquisition.run(4)
        assert not remote.use_rig()
        remote.check_wiring()
        remote.skip_step("flow")
        remote.type_sizes("pipe", {"diameter": 0.0102})
        remote.set_time("2026-12-20 14:30")
        assert done(remote) == ["rig", "wiring", "date"]
        assert remote.wiring() == station.wiring()
    guide = (station := restart()).guide()
    assert done(station) == ["rig", "wiring"]
    assert (guide.steps["flow"], guide.sizes["pipe"]["diameter"]) == (
        "skipped",
        pytest.approx(0.0102),
    )
    assert (data / "rig.toml").read_text() == MINI
    station.set_fault("adc-missing", True)
    station.acquisition.run(4)
    station.check_wiring()
    assert done(station) == ["rig"]


@pytest.mark.parametrize("text", ["", "[]", '{"state": 1}', '{"confirmed": []}', '{"x": 1}'])
def test_damaged_progress_counts_as_none(restart, data, text):
    (data / "first-start-simulated.json").write_text(text)
    assert done(restart()) == []


def test_sizes_change_their_own_lines_and_keep_the_old_file_and_the_calibrations(restart, data):
    station = restart()
    calibrate(station, "p1", "p2")
    station.start_run(Setup())
    station.type_sizes("pipe", {"diameter": "10.125 mm", "length": 2.0})
    station.type_sizes("pipe", {"length_tolerance": "1 in", "label": 'Rohr "{a}" \\ №1'})
    assert station.use_sizes()
    changes = difflib.ndiff(MINI.splitlines(), (data / "rig.toml").read_text().splitlines())
    assert [line[2:] for line in changes if line[0] == "+"] == [
        r'label = "Rohr \"{a}\" \\ №1"',
        'diameter = "10.125 mm"',
        'length_tolerance = "25.4 mm"',
    ]
    assert [path.read_text() for path in earlier_rigs(data)] == [MINI]
    assert station.store.archive.run("last").state is RunState.FINISHED
    station = restart()
    assert station.rig.sections["pipe"].settings["diameter"] == pytest.approx(0.010125)
    assert done(station) == ["sizes", "pressure"]


@pytest.mark.parametrize(
    ("values", "said"),
    [
        ({"diameter": 0.0}, "greater than zero"),
        ({"diameter": "10 kg"}, "kg"),
        ({"diameter_tolerance": 0.03}, "tolerance is larger"),
        ({"diameter": 1e-7}, "roughness is larger"),
        ({"roughness": 1e-5}, "no size 'roughness'"),
    ],
)
def test_a_bad_size_is_refused(values, said):
    with pytest.raises(InputError, match=said):
        with_sizes(load_rig("mini"), "pipe", values)


@pytest.mark.slow
@pytest.mark.parametrize("name", BUILT_IN)
def test_every_size_of_every_built_in_rig_can_be_written(name):
    rig = load_rig(name)
    for section in rig.sections.values():
        wanted = {
            key: tuple(n * 1.01 for n in value) if isinstance(value, tuple) else value * 1.01
            for key, value in sizes_of(section).items()
        }
        found = sizes_of(with_sizes(rig, section.name, wanted).sections[section.name])
        assert found == {key: pytest.approx(value, rel=1e-6) for key, value in wanted.items()}


@pytest.mark.parametrize(
    "text",
    [
        "[s.a]\nd = 1\n[s.b]\nd = 1 # d = 1",
        "# d = 3 in b\n[ s . 'b' ]\n  \"d\"='1'\nd_out = 1\n",
        "s.a.d = 1\ns.b.d = 1\n",
        "[s]\na = { d = 1 }\nb = { x = 'd = 1', d = 1 }\n",
        '[s.b]\nx = """\nd = 1\n"""\nd = [\n "1", # one ]\n "2",\n]\n',
    ],
)
@pytest.mark.parametrize("key", ["d", "t"])
def test_a_value_is_changed_or_added_however_its_table_is_spelt(text, key):
    wanted, edited = tomllib.loads(text), with_value(text, ["s", "b"], key, "2 m", "d")
    wanted["s"]["b"][key] = "2 m"
    assert tomllib.loads(edited) == wanted
    assert key == "d" or edited.count("#") == text.count("#")


def test_a_refused_rig_changes_nothing(restart, data, monkeypatch):
    station, other = restart(), MINI.replace("gpio = 17", "gpio = 18")
    station.use_rig()
    with pytest.raises(InputError, match="both on GPIO22"):
        station.use_rig(MINI.replace("gpio = 17", "gpio = 22"))
    with monkeypatch.context() as card:

        def full(path, text):
            raise OSError(errno.ENOSPC, "No space left on device")

        card.setattr("firmware.rigs.own_file.write_text", full)
        with pytest.raises(BenchError, match="No space"):
            station.use_rig(other)
    station.rig_change.is_fixed = True
    with pytest.raises(BenchError, match="--rig"):
        station.use_rig(other)
    station.rig_change.is_fixed = False
    station.start_run(Setup("pipe-friction", "pipe"))
    for refused in (station.open_guide, lambda: station.use_rig(other)):
        with pytest.raises(BenchError, match="still open"):
            refused()
    assert not station.is_guide_due()
    assert (data / "rig.toml").read_text() == MINI
    assert (done(station), station.rig_change.is_due) == (["rig"], False)


def test_sizes_do_not_overwrite_an_edit_by_hand(restart, data):
    station = restart()
    station.type_sizes("pipe", {"diameter": 0.011})
    (data / "rig.toml").write_text(MINI + "# mine\n")
    with pytest.raises(BenchError, match="rig file has changed"):
        station.use_sizes()
    assert station.use_rig()
    assert restart().rig.text == MINI + "# mine\n"


@pytest.mark.parametrize(
    ("old", "new", "holding"),
    [
        ("led = 22", "led = 24", ["p1", "p2"]),
        ('input = "A0"', 'input = "A2"', ["p2"]),
        ('["22 kohm", "22 kohm"]', '["10 kohm", "10 kohm"]', []),
    ],
)
def test_the_calibrations_that_are_said_to_hold_are_those_that_do(restart, old, new, holding):
    station = restart()
    calibrate(station, "p1", "p2")
    station.acquisition.run(4)
    station.check_wiring()
    assert station.calibrations_under(MINI.replace(old, new))[0] == holding
    station.use_rig(MINI.replace(old, new))
    station = restart()
    assert [name for name, s in station.acquisition.scales.items() if s.calibrated] == holding
    assert "wiring" not in done(station)


RAIL = MINI[MINI.index("[channels.rail]") : MINI.index("[sections.")]
OTHER_DIVIDER = MINI.replace('["22 kohm", "22 kohm"]', '["22.2 kohm", "21.8 kohm"]')


def calibrated(station):
    return [name for name, scale in station.acquisition.scales.items() if scale.calibrated]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("before", "after"),
    [(MINI, OTHER_DIVIDER), (MINI.replace(RAIL, ""), MINI)],
    ids=["another divider", "a rail is added"],
)
@pytest.mark.parametrize("names_the_rail", [True, False])
def test_a_calibration_holds_only_with_its_own_rail(
    restart, data, monkeypatch, before, after, names_the_rail
):
    (data / "rig.toml").write_text(before)
    with monkeypatch.context() as patch:
        if not names_the_rail:
            patch.setattr(Channel, "fingerprint", Channel.own_fingerprint)
        calibrate(restart(), "p1")
    station = restart()
    assert calibrated(station) == ["p1"]
    (made,) = (each for each in station.calibrations() if each.kind == SPAN)

    (data / "rig.toml").write_text(after)
    station = restart()
    assert calibrated(station) == []
    assert "p1" in station.calibrating.lapsed
    with pytest.raises(InputError, match="no calibration"):
        station.restore_calibration(made.id)

    (data / "rig.toml").write_text(before)
    assert calibrated(restart()) == ["p1"]


def test_a_bench_that_has_measured_is_no_longer_new(station):
    station.first_start.lead_if_new()
    Operator(station).zero()
    station.start_run(Setup("pipe-friction", "laminar-tube"))
    station.acquisition.run(4)
    station.record({"volume": 1e-4, "time": 30}, force=True)
    station.stop_run()
    assert not station.is_guide_due()


def test_a_stick_brings_rigs_in_and_takes_reports_out(station, data, tmp_path, monkeypatch):
    (stick := tmp_path / "stick").mkdir()
    given_back = []
    monkeypatch.setattr("firmware.stick.sticks", lambda: [stick])
    monkeypatch.setattr("firmware.stick.release", lambda path: not given_back.append(path))
    (stick / "a.TOML.txt").write_text(MINI, "utf-16", newline="\r\n")
    (stick / "b.toml").write_bytes(b"name = '\xe4'")
    (stick / "._a.toml").touch()
    os.mkfifo(stick / "pipe.toml")
    library = FolderLibrary(data)
    good, bad = library.rigs_on_sticks()
    assert good.text == MINI
    assert bad.problem.startswith("b.toml, line 1: this is not UTF-8")
    for name in ("pipebench-report.json", "pipebench-report-2.json"):
        assert "safe to remove" in library.write_doctor_report(station.doctor_report(), None)
        assert json.loads((stick / name).read_text())["rig_file"] == station.rig.text
    assert given_back == [stick] * 3


@pytest.mark.slow
def test_the_screens_own_bench_opens_again_with_the_new_rig(data):
    with lasting_bench(data, None, True, "test", 1, False) as bench:
        assert bench.use_rig(MINI)
        assert bench.describe().rig == "mini"
        assert wait_for(lambda: bench.snapshot().values["p1"].value is not None)


@pytest.mark.slow
def test_a_service_started_by_hand_goes_on_with_the_new_rig(data):
    def rig():
        with suppress(BenchError):
            return remote_bench(data).describe().rig

    with durability.serving(data) as service:
        assert not remote_bench(data).is_guide_due()
        assert remote_bench(data).use_rig(MINI)
        assert wait_for(lambda: rig() == "mini")
        service.terminate()
        assert service.wait() == 0


@pytest.mark.slow
def test_under_systemd_it_ends_cleanly_and_says_why_it_cannot_start(data):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind("")
        environment = os.environ | {"NOTIFY_SOCKET": "@" + systemd.getsockname()[1:].decode()}
        with durability.serving(data, env=environment) as service:
            assert not remote_bench(data).is_guide_due()
            assert remote_bench(data).use_rig(MINI)
            assert service.wait(30) == 0
    (data / "rig.toml").write_text(MINI[:300])
    subprocess.run([*durability.PIPEBENCH, "serve", "--sim"], capture_output=True)
    assert "rig.toml" in start_failure(data)
    (data / "rig.toml").write_text(MINI)
    assert start_failure(data) is None
