"""The signal "safe to unplug". systemd runs this module last, when the card is read-only.

It writes nothing, and it never holds up the shutdown: whatever is wrong, it ends quietly.
"""

import contextlib
import os
import signal
import time
from collections.abc import Callable
from pathlib import Path

# Seconds on. No state of the running bench has flashes that get shorter.
FLASHES = (1.2, 0.8, 0.6, 0.4, 0.3, 0.2, 0.1, 0.1)
_GAP = 0.2
_LONGEST = 30


def play(show: Callable[[bool], None], sleep: Callable[[float], None]) -> None:
    try:
        for seconds in FLASHES:
            show(False)
            sleep(_GAP)
            show(True)
            sleep(seconds)
    finally:
        show(False)


def main(sleep: Callable[[float], None] = time.sleep, root: Path = Path("/")) -> None:
    with contextlib.suppress(Exception):
        from firmware.rigs.own_file import own_rig
        from hal.raspberry_pi import output_lines

        # The whole rig is checked: a pin that is also a sensor's must not be driven.
        wired = own_rig(Path(os.environ["PIPEBENCH_DATA"]), os.environ.get("PIPEBENCH_RIG"))
        pins = [pin for pin in (wired.headless.led, wired.headless.buzzer) if pin is not None]
        if pins:
            with output_lines(pins, root) as show:
                play(show, sleep)


if __name__ == "__main__":
    signal.signal(signal.SIGALRM, lambda *_: os._exit(0))
    signal.alarm(_LONGEST)
    main()
