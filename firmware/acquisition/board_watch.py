"""The supply and the date, watched away from the scan."""

from datetime import UTC, datetime

from bench.declarations.bench_flags import BENCH_FLAGS
from bench.live import Alarm
from bench.text import Text
from hal import health
from hal.board import Board

UNDERVOLTAGE = Alarm(
    "undervoltage",
    (),
    Text("The Pi's supply is too weak, and the sensors share it. Use a better one."),
)
OVERVOLTAGE = Alarm("overvoltage", (), BENCH_FLAGS["overvoltage"])
CLOCK_JUMP = Alarm(
    "clock-jump",
    (),
    Text("The date has jumped. Order and durations are still right. Set the date in the settings."),
)
_JUMP = 2.0


class BoardWatch:
    """The date that a person sets is kept as a correction, so it needs no root."""

    def __init__(self, board: Board) -> None:
        self._clock, self._is_synchronised = board.clock, health.clock_check(board.root)
        self._alarm_file = health.undervoltage_alarm(board.root)
        self._offset = self._clock.wall() - self._clock.monotonic()
        self._set_by_hand: float | None = None
        self._synchronised = self._is_synchronised()
        self.undervoltage = False
        self.jumped = False
        self.boot_id = health.boot_id(board.root)
        self.close = self._clock.every(0.5, self._poll)

    @property
    def clock_trusted(self) -> bool:
        return self._set_by_hand is not None or (self._synchronised and not self.jumped)

    def now(self) -> str:
        """UTC, in ISO 8601."""
        hand = self._set_by_hand
        seconds = self._clock.wall() if hand is None else self._clock.monotonic() + hand
        return datetime.fromtimestamp(seconds, UTC).isoformat(timespec="seconds")

    def set_time(self, moment: datetime) -> None:
        self._set_by_hand = moment.timestamp() - self._clock.monotonic()
        self.accept_clock()

    def accept_clock(self) -> None:
        self._offset = self._clock.wall() - self._clock.monotonic()
        self.jumped = False

    def _poll(self) -> None:
        self.undervoltage = health.is_undervoltage(self._alarm_file)
        was, self._synchronised = self._synchronised, self._is_synchronised()
        if self._synchronised and not was:
            # The network has set the clock: that jump is a correction.
            self._set_by_hand = None
            self.accept_clock()
        self.jumped = abs(self._clock.wall() - self._clock.monotonic() - self._offset) > _JUMP
