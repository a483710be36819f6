"""Reaching the bench: through the service if one runs, else by owning it for a while."""

import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, cast

from bench.errors import InputError, UnreachableError, UnsteadyError
from firmware.cli import options
from firmware.service.client import running_service
from hal.errors import HardwareError

if TYPE_CHECKING:
    from firmware.station import Station

T = TypeVar("T")
_WAIT_FOR_STEADY = 20.0


def service_for(
    folder: Path, sim: bool, rig: str | None = None, as_sold: bool = False
) -> "Station | None":
    """The running service, unless it has real sensors and a simulation was asked for."""
    service = running_service(folder)
    if service is None or (sim and not service.describe().simulated):
        return None
    if as_sold:
        raise InputError("The service has its own parts. Leave --parts out, or stop the service.")
    if rig and options.chosen_rig(rig, folder).name != (running := service.describe().rig):
        raise InputError(
            f"The service runs the rig '{running}', not {rig}. Leave --rig out, or stop the "
            "service."
        )
    return service


@contextmanager
def live_bench(
    folder: Path, rig: str | None, sim: bool, command: str, seed: int = 1, as_sold: bool = False
) -> Iterator["Station"]:
    """A bench that is scanning in real time."""
    if service := service_for(folder, sim, rig, as_sold):
        yield service
        return
    from firmware.station.opening import open_station

    with open_station(
        folder, options.chosen_rig(rig, folder), command, sim, seed, as_sold=as_sold
    ) as station:
        station.rig_change.is_fixed = bool(rig)
        if sim:
            # A first window of readings, so that the zero can be taken at once.
            station.acquisition.run(station.acquisition.window_time + 0.5)
            station.go_live()
        station.scan_in_background()
        yield station


class _Reopening:
    """Hands each request on, to a bench that is opened anew if its rig has been changed."""

    def __init__(
        self, folder: Path, reach: Callable[[], AbstractContextManager["Station"]], stack: ExitStack
    ) -> None:
        self._folder, self._reach, self._stack = folder, reach, stack
        self._bench: Station | None = stack.enter_context(reach())

    def __getattr__(self, method: str) -> Callable[..., Any]:
        return lambda *arguments, **named: getattr(self._current(), method)(*arguments, **named)

    def _current(self) -> "Station":
        # The service's bench has no such part: it opens itself again.
        change = getattr(self._bench, "rig_change", None)
        if self._bench is None or (change and change.is_due):
            self._bench = None
            self._stack.close()
            self._bench = self._open()
        return self._bench

    def _open(self) -> "Station":
        from firmware.rigs.own_file import note_start, note_start_failure

        try:
            bench = self._stack.enter_context(self._reach())
        except (InputError, HardwareError) as error:
            note_start_failure(self._folder, str(error))
            raise UnreachableError(str(error)) from error
        if rig := getattr(bench, "rig", None):
            note_start(self._folder, rig)
        return bench


@contextmanager
def lasting_bench(
    folder: Path, rig: str | None, sim: bool, command: str, seed: int, as_sold: bool
) -> Iterator["Station"]:
    """A live bench that outlasts a change of its rig. One thread at a time may use it."""
    with ExitStack() as stack:
        reach = partial(live_bench, folder, rig, sim, command, seed, as_sold)
        yield cast("Station", _Reopening(folder, reach, stack))


def when_steady(action: Callable[[], T]) -> T:
    """Try again for some seconds, as a person would."""
    deadline = time.monotonic() + _WAIT_FOR_STEADY
    while True:
        try:
            return action()
        except UnsteadyError:
            if time.monotonic() > deadline:
                raise
            time.sleep(0.3)
