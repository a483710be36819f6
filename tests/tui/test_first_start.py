"""A technician at the screen of a new bench."""

import pytest

from bench.errors import UnreachableError
from bench.records import Setup
from firmware.rigs import BUILT_IN
from firmware.rigs.own_file import earlier_rigs, note_start, note_start_failure, own_rig
from tests.tui.conftest import LARGE, SMALL
from tui.console import foreign_glyphs
from tui.pages.teacher import digest

pytestmark = [pytest.mark.anyio, pytest.mark.slow]
MINI = BUILT_IN["mini"].read_text()


class Service:
    """It starts again when a test says so, as systemd would after some seconds."""

    def __init__(self, open_bench, data):
        self._open, self._data, self.station = open_bench, data, None

    def start(self):
        self._open.close_all()
        self.station = self._open(own_rig(self._data), as_sold=True)
        note_start(self._data, self.station.rig)
        self.station.first_start.lead_if_new()
        self.station.acquisition.run(4)
        return self.station

    def __getattr__(self, method):
        def ask(*arguments):
            if self.station is None or self.station.rig_change.is_due:
                raise UnreachableError("no answer")
            return getattr(self.station, method)(*arguments)

        return ask


@pytest.fixture
def service(open_bench, data):
    return Service(open_bench, data)


@pytest.fixture
def station(service):
    return service.start()


async def restarted(person, service, is_seen=True):
    if is_seen:
        await person.wait(0)
    person.station = service.start()
    for _ in range(2):
        await person.wait(0)


@pytest.mark.parametrize(
    ("language", "size"), [("en", LARGE), *((each, SMALL) for each in ("de", "fr", "es", "uk"))]
)
async def test_from_a_new_bench_to_the_first_page(student, service, data, language, size):
    async with student(size, language, console=True, bench=service) as person:

        async def press(*keys):
            for key in keys:
                await person.press(key)
                assert not foreign_glyphs(person.sees().replace("\n", ""))

        await press("enter", "down", "enter", "end")
        assert not (data / "rig.toml").exists()
        await press("enter")
        await restarted(person, service, is_seen=language == "en")
        await press("enter", "enter", "pagedown", "escape", "down", "enter", "escape", "escape")
        await press("enter", "enter")
        await person.fill(diameter="10,2", length="1.5")
        await press("enter")
        assert person.page.field("length").entry.has_focus
        await person.fill(length="1.5 m")
        await press("enter", "escape", "enter")
        await restarted(person, service)
        await press("enter", "enter")
        assert not service.snapshot().clock_trusted
        await person.type("2026-12-20 14:30")
        await press("enter", "enter", "enter", "tab", "enter", "escape", "tab")
        assert list(service.guide().steps.values()) == ["done"] * 5 + ["skipped"] * 2
        assert person.reads().count(person.app.session.text(person.page.lines()[1][1])) == 5
        await press("enter")
        assert (len(person.app.screen_stack), service.is_guide_due()) == (2, False)
        settings = person.app.session.section.settings
        assert (settings["diameter"], settings["length"]) == pytest.approx((0.0102, 1.5))


async def test_after_a_power_cut_the_mark_is_on_the_next_step(student, station):
    station.use_rig()
    station.skip_step("wiring")
    async with student() as person:
        assert "▶ 3 Bore and length" in person.reads()


async def test_it_is_the_teachers_and_waits_for_the_experiment(student, station):
    station.leave_guide(True)
    station.start_run(Setup("pipe-friction", "pvc"))
    async with student(worksheet=True, pin=digest("12")) as person:
        await person.press("m")
        await person.choose("First start")
        await person.press("1", "2", "enter")
        assert "is still open" in person.reads()


@pytest.mark.parametrize("was_running", [False, True])
async def test_a_damaged_rig_file_can_be_replaced_from_the_screen(
    student, service, data, was_running, station, monkeypatch
):
    def damage():
        (data / "rig.toml").write_text("[chan")
        note_start_failure(data, "rig.toml is not valid TOML")
        service.station = None

    (data / "rig.toml").write_text(MINI)
    service.leave_guide(True)
    service.use_rig(measured := MINI.replace('"10 mm"', '"10.2 mm"'))
    running = service.start()
    # The fixture would let the first station scan, which is closed by now.
    monkeypatch.setattr(station, "acquisition", running.acquisition)
    if not was_running:
        damage()
    async with student(SMALL, bench=service) as person:
        person.station = running
        if was_running:
            damage()
        await person.wait(0)
        assert "The bench cannot start. rig.toml is not valid TOML" in person.reads()
        await person.press("enter")
        await person.choose("last worked")
        await person.press("enter")
        assert "Wait until the bench has started" in person.reads()
        await restarted(person, service)
        assert "Plastic pipe" in person.reads()
    assert earlier_rigs(data)[0].read_text() == "[chan"
    assert (data / "rig.toml").read_text() == measured
