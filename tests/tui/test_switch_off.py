import pytest

from tests.tui.conftest import SMALL

pytestmark = pytest.mark.anyio


async def test_the_menu_asks_first_and_the_last_page_says_when_to_unplug(
    student, station, tmp_path
):
    assert not station.describe().can_switch_off
    station.power.switch = switch = tmp_path / "switch-off"
    async with student(SMALL) as person:
        await person.press("m", "up", "enter")
        assert not switch.exists()
        await person.choose("Switch off now")
        await person.wait(0)
        await person.press("escape")
        assert switch.exists()
        assert "Do not pull the plug yet. Pull the plug when the LED" in person.reads()
        station.acquisition.clock.sleep(61)
        await person.wait(0)
        assert "did not switch off" in person.reads()
