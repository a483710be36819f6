"""A button, an LED and a buzzer.

Wiring: the button from its pin to GND; the LED from its pin, through 330 Ω, to GND; an active
buzzer module, with its own transistor, on its pin.
"""

from enum import Enum

from gpiozero import InputDevice, OutputDevice

from hal.board import Board
from hal.errors import HardwareError

TICK = 0.04


class Press(Enum):
    SHORT = "short"
    LONG = "long"
    VERY_LONG = "very long"


# Seconds. A hold that is given up between the last two is no press, and nor is one that outlasts
# them all: something lies on the button, or its wires touch.
_LENGTHS = {Press.SHORT: (0.0, 1.5), Press.LONG: (1.5, 4.0), Press.VERY_LONG: (6.0, 20.0)}


class Panel:
    """Polled every `TICK`. A press must last two polls, which outlasts bounce and spikes."""

    def __init__(
        self, board: Board, button: int | None, led: int | None, buzzer: int | None
    ) -> None:
        self._clock = board.clock
        self._down_since: float | None = None
        self._was_down, self._shown = False, (False, False)
        self.held: Press | None = None
        self._button = self._led = self._buzzer = None
        try:
            if button is not None:
                self._button = InputDevice(button, pull_up=True, pin_factory=board.pins())
            if led is not None:
                self._led = OutputDevice(led, pin_factory=board.pins())
            if buzzer is not None:
                self._buzzer = OutputDevice(buzzer, pin_factory=board.pins())
        except Exception as error:
            self.close()
            raise HardwareError(
                f"The button, LED or buzzer cannot be opened ({error}).\n"
                "Check their pins under [headless] in the rig file."
            ) from error
        # A button that is stuck from the start is no press when it comes free.
        self._stuck = self._button is not None and self._button.is_active

    def press(self) -> Press | None:
        """Told when the button comes up. Until then, `held` is the press that it would be."""
        down, now = self._button is not None and self._button.is_active, self._clock.monotonic()
        settled, self._was_down = down == self._was_down, down
        if not settled:
            return None
        if down:
            self._down_since = now if self._down_since is None else self._down_since
            length = now - self._down_since
            fitting = (press for press, (least, most) in _LENGTHS.items() if least <= length < most)
            self.held = None if self._stuck else next(fitting, None)
            return None
        press, self.held, self._down_since, self._stuck = self.held, None, None, False
        return press

    def show(self, light: bool, sound: bool) -> None:
        if (light, sound) == self._shown:
            return
        for device, on in ((self._led, light), (self._buzzer, sound)):
            if device is not None:
                device.value = on
        self._shown = light, sound

    def close(self) -> None:
        for device in (self._button, self._led, self._buzzer):
            if device is not None:
                device.close()
