"""The simulator's clock in real time, over a stand-in for the computer's."""

import types

import pytest

from hardware_sim.clock import SimClock


@pytest.mark.parametrize(("ahead", "sleeps"), [(0, 90), (1e-3, 10)])
def test_short_waits_slept_off_together_take_their_whole_time(monkeypatch, ahead, sleeps):
    real, seen = types.SimpleNamespace(now=50.0, sleeps=0, time=lambda: 0.0), []

    def sleep(seconds):
        # As another thread would see it.
        seen.append(clock.monotonic())
        real.now, real.sleeps = real.now + seconds, real.sleeps + 1

    real.monotonic, real.sleep = lambda: real.now, sleep
    monkeypatch.setattr("hardware_sim.clock.time", real)
    clock = SimClock()
    clock.may_run_ahead = ahead
    clock.go_live()
    for conversion in range(10):
        for transaction in range(1, 9):
            clock.spend(1e-4)
            seen.append(clock.monotonic())
            assert seen[-1] == pytest.approx(conversion * 8.8e-3 + transaction * 1e-4)
        clock.sleep(8e-3)
    assert seen == sorted(seen)
    assert (real.now - 50, real.sleeps) == (pytest.approx(0.088), sleeps)
