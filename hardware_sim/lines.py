"""A GPIO line as the kernel offers it through gpiod: a queue of stamped and numbered edges."""

from collections import deque
from enum import Enum

_QUEUE, _READ = 1024, 64


class _Event:
    class Type(Enum):
        RISING_EDGE = 1
        FALLING_EDGE = 2

    __slots__ = ("event_type", "line_seqno", "timestamp_ns")

    def __init__(self, event_type: Type, timestamp_ns: int, line_seqno: int) -> None:
        self.event_type = event_type
        self.timestamp_ns = timestamp_ns
        self.line_seqno = line_seqno


_TO_LEVEL = (_Event.Type.FALLING_EDGE, _Event.Type.RISING_EDGE)


class SimLine:
    """A full queue drops its oldest edge, as the kernel's does."""

    def __init__(self) -> None:
        self._events: deque[_Event] = deque(maxlen=_QUEUE)
        self._high, self._count = True, 0

    def level(self, high: bool, at: float) -> None:
        if high != self._high:
            self._high = high
            self._count += 1
            self._events.append(_Event(_TO_LEVEL[high], round(at * 1e9), self._count))

    def settle(self, now: float) -> None:
        """No debounce was asked for."""

    def wait_edge_events(self, timeout: float, /) -> bool:
        return bool(self._events)

    def read_edge_events(self) -> list[_Event]:
        oldest = self._events.popleft
        return [oldest() for _ in range(min(len(self._events), _READ))]

    def release(self) -> None:
        self._events.clear()
