"""`pipebench` with no command."""

import os
import sys
import time
from contextlib import nullcontext
from pathlib import Path

from bench.errors import InputError
from bench.live import WHEN_TO_UNPLUG
from firmware.cli import options
from firmware.cli.bench_access import lasting_bench
from firmware.cli.output import say
from firmware.service.client import remote_bench, running_service


def open_screen(
    sim: bool, seed: int, as_sold: bool, wait: bool, rig: str | None, data: str | None
) -> None:
    folder = options.data_folder(data)
    # On a computer with no sensors, that is the more useful thing to be told first.
    if sim or wait:
        _require_a_terminal()
    if wait:
        _wait_for_the_service(folder)
    reach = (
        nullcontext(remote_bench(folder))
        if wait
        else lasting_bench(folder, rig, sim, "(the screen)", seed, as_sold)
    )
    with reach as bench:
        _require_a_terminal()
        # Textual waits for its next frame before it answers a key. Idle frames cost nothing.
        os.environ.setdefault("TEXTUAL_FPS", "500")
        from firmware.screen_adapter import FolderLibrary
        from tui.app import PipebenchApp
        from tui.console import is_bare_console, own_colours
        from tui.session import Session

        app = PipebenchApp(Session(bench, FolderLibrary(folder), is_bare_console()))
        with own_colours():
            app.run()
        if app.session.is_switching_off:
            # The screen is among the first things that a shutdown ends.
            say(app.session.text(WHEN_TO_UNPLUG))
    sys.exit(app.return_code)


def _wait_for_the_service(folder: Path) -> None:
    """Or until it has said why it cannot start, which the screen then shows."""
    from firmware.rigs.own_file import start_failure

    for second in range(sys.maxsize):
        if running_service(folder) or start_failure(folder):
            return
        if second == 0:
            say("Waiting for the pipebench service…", err=True)
        elif second == 30:
            say("It has not started. Press Alt+F2, log in, and run `pipebench doctor`.", err=True)
        time.sleep(1)


def _require_a_terminal() -> None:
    # Textual draws on stderr.
    if not (sys.stdin.isatty() and sys.stderr.isatty()):
        raise InputError(
            "The screen needs a terminal. Without one, use `pipebench demo` or `pipebench log`."
        )
