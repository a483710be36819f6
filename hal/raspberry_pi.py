"""Opens a real Pi's bus and pins. Everything above them is the same on the simulator."""

import contextlib
import importlib
import os
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from pathlib import Path

from hal.board import Board, I2CBus, LineRequest, PinFactory
from hal.clock import SystemClock
from hal.errors import HardwareError

GPIO_BACKENDS = ("gpiod", "lgpio", "RPi.GPIO")
_HEADER_LABELS = ("pinctrl-rp1", "pinctrl-bcm2711", "pinctrl-bcm2835")
# The most that the kernel allows: two seconds of a meter at its top rate.
_QUEUED_EDGES = 1024
_INSTALL = {
    "lgpio": "sudo apt install python3-lgpio",
    "RPi.GPIO": "sudo apt install python3-rpi-lgpio",
}


def raspberry_pi(i2c_bus: int, gpio_backend: str, root: Path = Path("/")) -> Board:
    """gpiod has only the flow meter: beside it, the button and the LED go through lgpio."""
    return Board(
        bus=cache(lambda: open_bus(i2c_bus)),
        pins=cache(lambda: open_pins(gpio_backend.replace("gpiod", "lgpio"), root)),
        root=root,
        clock=SystemClock(),
        exact_edges=gpio_backend != "RPi.GPIO",
        line=partial(open_line, root=root) if gpio_backend == "gpiod" else None,
        wake_callbacks=partial(_wake_lgpio, root),
    )


def open_bus(number: int) -> I2CBus:
    try:
        from hal.i2c_bus import Bus

        bus: I2CBus = Bus(number)
    except PermissionError as error:
        raise HardwareError(
            f"No permission to open I2C bus {number} (/dev/i2c-{number}).\n"
            "Run `sudo adduser $USER i2c`, then log in again."
        ) from error
    except (ImportError, OSError, ValueError) as error:
        raise HardwareError(
            f"There is no I2C bus {number} (/dev/i2c-{number}), so no ADS1115 can be read.\n"
            "On a Pi, run `sudo raspi-config nonint do_i2c 0` and restart. "
            "With no hardware, add --sim."
        ) from error
    return bus


def open_line(gpio: int, root: Path) -> LineRequest:
    """Both edges of a pin that is pulled up, stamped with the monotonic clock."""
    try:
        import gpiod
        from gpiod.line import Bias, Clock, Direction, Edge

        # No debounce: the kernel's waits for its next tick, which is longer than a pulse.
        settings = gpiod.LineSettings(
            Direction.INPUT, Edge.BOTH, Bias.PULL_UP, event_clock=Clock.MONOTONIC
        )
        for node in sorted((root / "dev").glob("gpiochip*")):
            with gpiod.Chip(str(node)) as chip:
                if chip.get_info().label in _HEADER_LABELS:
                    return chip.request_lines({gpio: settings}, "pipebench", _QUEUED_EDGES)
    except ImportError as error:
        raise HardwareError(
            f"The GPIO library gpiod is not usable ({error}), so the flow meter cannot be read.\n"
            'Install pipebench again, or set gpio = "lgpio" in the rig file.'
        ) from error
    except PermissionError as error:
        raise HardwareError(
            f"No permission to open the flow meter's pin GPIO{gpio}.\n"
            "Run `sudo adduser $USER gpio`, then log in again."
        ) from error
    raise _no_header()


@contextlib.contextmanager
def output_lines(gpios: Sequence[int], root: Path) -> Iterator[Callable[[bool], None]]:
    """What switches these pins together. Unlike lgpio, it needs no folder to write in."""
    import gpiod
    from gpiod.line import Direction, Value

    settings = gpiod.LineSettings(Direction.OUTPUT)
    for node in sorted((root / "dev").glob("gpiochip*")):
        with gpiod.Chip(str(node)) as chip:
            if chip.get_info().label in _HEADER_LABELS:
                with chip.request_lines({tuple(gpios): settings}, "pipebench") as lines:
                    yield lambda on: lines.set_values(dict.fromkeys(gpios, Value(int(on))))
                return
    raise _no_header()


def open_pins(backend: str, root: Path) -> PinFactory:
    """The factory of this backend. By itself, gpiozero tries others with only a warning."""
    try:
        with _writable_working_directory():
            if backend == "lgpio":
                from gpiozero.pins.lgpio import LGPIOFactory

                return LGPIOFactory(chip=_header_chip(root))
            from gpiozero.pins.rpigpio import RPiGPIOFactory

            return RPiGPIOFactory()
    # An empty stand-in for lgpio, which pip may install, fails with AttributeError.
    except (ImportError, AttributeError) as error:
        raise HardwareError(
            f"The GPIO library {backend} is not usable ({error}), so its pins cannot be "
            f"used.\nRun `{_INSTALL[backend]}`, and make the virtual environment with "
            "--system-site-packages."
        ) from error
    except HardwareError:
        raise
    except Exception as error:
        raise HardwareError(
            f"The GPIO pins cannot be opened through {backend} ({error}).\n"
            'Run `sudo adduser $USER gpio` and log in again. On a Pi 5, set gpio = "gpiod" in the '
            "rig file."
        ) from error


def _header_chip(root: Path) -> int:
    """The header's chip, by its label: its number depends on the board and on the kernel."""
    lgpio = importlib.import_module("lgpio")
    for node in sorted((root / "dev").glob("gpiochip*")):
        number = int(node.name.removeprefix("gpiochip"))
        handle = lgpio.gpiochip_open(number)
        try:
            label = lgpio.gpio_get_chip_info(handle)[3]
        finally:
            lgpio.gpiochip_close(handle)
        if label in _HEADER_LABELS:
            return number
    raise _no_header()


def _wake_lgpio(root: Path) -> None:
    """Closing any chip signals lgpio's thread. It takes 0.1 s, so it is not for the scan."""
    if lgpio := sys.modules.get("lgpio"):
        for node in sorted((root / "dev").glob("gpiochip*"))[:1]:
            lgpio.gpiochip_close(lgpio.gpiochip_open(int(node.name.removeprefix("gpiochip"))))


def _no_header() -> HardwareError:
    return HardwareError(
        "This computer has no Raspberry Pi GPIO header, so the flow meter cannot be read.\n"
        "With no hardware, add --sim."
    )


@contextlib.contextmanager
def _writable_working_directory() -> Iterator[None]:
    """Importing lgpio makes a pipe in the working directory, and deletes another process's."""
    private = tempfile.mkdtemp(prefix="pipebench-", dir=os.environ.get("RUNTIME_DIRECTORY"))
    with contextlib.chdir(private):
        yield
