"""The simulator's time: virtual until it is told to go live."""

import time
from dataclasses import dataclass

from hal.clock import SystemClock, Task


@dataclass
class _Repeating:
    seconds: float
    task: Task
    due: float
    stop_thread: Task | None = None


class SimClock:
    """In virtual time a sleep takes none, and repeating tasks run inside it, in a fixed order."""

    def __init__(self) -> None:
        self.on_advance: Task = lambda: None
        # Until this time `on_advance` has nothing to do, and a sleep need not call it.
        self.quiet_until = 0.0
        self.wall_error = 0.0
        # In real time, by so many seconds. Waking for each transaction is most of a bus's cost.
        self.may_run_ahead = 0.0
        self._now = self._ahead = 0.0
        self._epoch = time.time()
        self._live_origin: float | None = None
        self._tasks: list[_Repeating] = []
        self._next_due = float("inf")

    def monotonic(self) -> float:
        if (
            self._live_origin is not None
            and (now := time.monotonic() - self._live_origin) > self._now
        ):
            self._now = now
        return self._now

    def wall(self) -> float:
        return self._epoch + self.monotonic() + self.wall_error

    def sleep(self, seconds: float) -> None:
        if seconds <= 0:
            return
        if self._live_origin is not None:
            # The clock stands while real time makes up for what it is ahead.
            self.monotonic()
            ahead, self._ahead = self._ahead, 0.0
            self._live_origin += ahead
            time.sleep(seconds + ahead)
            if self.monotonic() >= self.quiet_until:
                self.on_advance()
            return
        until = self._now + seconds
        while self._next_due <= until:
            self._run_next_task()
        if until > self._now:
            self._now = until
        if self._now >= self.quiet_until:
            self.on_advance()

    def spend(self, seconds: float) -> None:
        """A very short sleep. The clock shows it at once; real time may follow with the next."""
        if self._live_origin is None or self._ahead + seconds > self.may_run_ahead:
            self.sleep(seconds)
        else:
            self._ahead += seconds
            self._live_origin -= seconds

    def every(self, seconds: float, task: Task) -> Task:
        repeating = _Repeating(seconds, task, self._now)
        self._tasks.append(repeating)
        if self._live_origin is None:
            self._next_due = self._now
        else:
            repeating.stop_thread = SystemClock().every(seconds, task)

        def stop() -> None:
            self._tasks = [other for other in self._tasks if other is not repeating]
            if repeating.stop_thread:
                repeating.stop_thread()

        return stop

    def set_epoch(self) -> None:
        """Make the present moment agree with the computer's date."""
        self._epoch = time.time() - self.monotonic()

    def go_live(self) -> None:
        """From now on, time passes as it does for people."""
        self._live_origin = time.monotonic() - self._now
        for repeating in self._tasks:
            repeating.stop_thread = SystemClock().every(repeating.seconds, repeating.task)

    def _run_next_task(self) -> None:
        for repeating in [each for each in self._tasks if each.due <= self._next_due]:
            self._now = max(self._now, repeating.due)
            repeating.due += repeating.seconds
            self.on_advance()
            repeating.task()
        self._next_due = min((each.due for each in self._tasks), default=float("inf"))
