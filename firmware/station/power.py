"""Switching the computer off with no privilege: the station makes a file that systemd watches."""

import contextlib
import os
from pathlib import Path

from bench.errors import BenchError
from bench.records import RunState
from bench.text import Text
from firmware.station.runs import Runs
from hal.clock import Clock

# If the service is still running by then, nothing watches the file.
_PATIENCE = 60.0


class Power:
    """`switch` is that file. Only the installed service is given one."""

    def __init__(self, clock: Clock, runs: Runs) -> None:
        self.switch: Path | None = None
        self._clock, self._runs = clock, runs
        self._asked_at: float | None = None

    @property
    def is_switching_off(self) -> bool:
        return self._asked_at is not None and self._clock.monotonic() - self._asked_at < _PATIENCE

    def switch_off(self) -> None:
        """The service goes on until systemd stops it: its folder in /run would go with it."""
        from firmware.stick.status import read_status

        if self.switch is None:
            raise BenchError(
                Text(
                    "Only an installed bench can switch itself off. Shut this computer down in "
                    "its usual way."
                )
            )
        if (stick := read_status()) and stick.state == "copying":
            raise BenchError(
                Text("A copy to the stick is under way. Switch off when it is safe to remove.")
            )
        if not os.access(self.switch.parent, os.W_OK):
            raise _cannot_make(self.switch)
        with self._runs.turn:
            self.put_the_run_away()
            try:
                self.switch.unlink(missing_ok=True)
                self.switch.touch()
            except OSError as error:
                raise _cannot_make(self.switch) from error
            self._asked_at = self._clock.monotonic()

    def put_the_run_away(self) -> None:
        """An experiment can be taken up again, and so can a log with time to go."""
        # A full card must not keep the bench on.
        with self._runs.turn, contextlib.suppress(BenchError):
            run = self._runs.current(self._clock.monotonic())
            is_endless = run and run.setup.experiment is None and run.setup.duration is None
            self._runs.end(RunState.FINISHED if is_endless else RunState.INTERRUPTED)


def _cannot_make(switch: Path) -> BenchError:
    return BenchError(
        Text(
            "The bench cannot switch off, because {path} cannot be made. Install pipebench again.",
            path=switch,
        )
    )
