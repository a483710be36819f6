"""The edges on a GPIO pin: from the kernel's own queue, or from gpiozero's callbacks."""

from collections import deque

from hal.board import Board, LineRequest

# Longer than the shortest half pulse, and lgpio would drop every pulse.
DEBOUNCE = 0.2e-3
# gpiod gives 64 events a read. The bound keeps a pin full of noise from holding up the scan.
_MOST_READS = 17
_WAKE_UPS, _BETWEEN_WAKE_UPS = 3, 1.0
_PAUSE_BEFORE_CLAIM = 0.05


Edge = tuple[float, bool, float]
"""Its exact time, from an origin of its own; the new level; and its time on the board's clock.

A plain tuple, since hundreds are made each second.
"""


class KernelEdges:
    """The kernel stamps and queues each edge, so there is no thread that could stall."""

    def __init__(self, request: LineRequest) -> None:
        self._request = request
        self._last_number = 0
        self.close = request.release

    def fetch(self) -> tuple[list[Edge], bool]:
        """The new edges, and whether some before them were lost."""
        edges: list[Edge] = []
        lost = False
        for _ in range(_MOST_READS):
            if not self._request.wait_edge_events(0):
                break
            events, number = self._request.read_edge_events(), self._last_number
            rising = events[0].Type.RISING_EDGE if events else None
            for event in events:
                expected, number = (number + 1) & 0xFFFF_FFFF, event.line_seqno
                if number != expected:
                    edges, lost = [], True
                time = event.timestamp_ns / 1e9
                edges.append((time, event.event_type is rising, time))
            self._last_number = number
        return edges, lost


class CallbackEdges:
    """Where the kernel's stamps do not reach the callback, only falling edges are given."""

    def __init__(self, board: Board, gpio: int) -> None:
        from gpiozero import InputDevice

        self._clock, self._exact, self._wake = board.clock, board.exact_edges, board.wake_callbacks
        self._arrivals: deque[tuple[float, int, float]] = deque(maxlen=4096)
        self._origin: float | None = None
        self._factory = board.pins()
        self._device = InputDevice(gpio, pull_up=True, pin_factory=self._factory)
        # A glitch in mid-pulse looks like twice the rate, unless both of its edges are seen.
        self._device.pin.edges = "both" if self._exact else "falling"
        # RPi.GPIO counts its debounce in whole milliseconds, which is too coarse.
        self._device.pin.bounce = DEBOUNCE if self._exact else None
        # lgpio's thread misses a claim that comes while it is going to sleep.
        self._clock.sleep(_PAUSE_BEFORE_CLAIM)
        # gpiozero holds this weakly: it must be a method of something that stays alive.
        self._device.pin.when_changed = self._on_edge
        self._wake_ups_left = _WAKE_UPS
        self._stop_waking = self._clock.every(_BETWEEN_WAKE_UPS, self._wake_if_silent)

    def close(self) -> None:
        self._stop_waking()
        self._device.close()

    def fetch(self) -> tuple[list[Edge], bool]:
        edges = []
        for _ in range(len(self._arrivals)):
            ticks, high, seen = self._arrivals.popleft()
            self._origin = ticks if self._origin is None else self._origin
            time = self._factory.ticks_diff(ticks, self._origin)
            edges.append((time, self._exact and bool(high), seen))
        return edges, False

    def _on_edge(self, ticks: float, state: int) -> None:
        # An exception here would end lgpio's callback thread, and all counting with it.
        self._arrivals.append((ticks, state, self._clock.monotonic()))

    def _wake_if_silent(self) -> None:
        """Only the claim can be missed, so a few tries after it are enough."""
        if self._wake_ups_left and self._origin is None and not self._arrivals:
            self._wake_ups_left -= 1
            self._wake()
