"""The steps that make a new bench ready, and which of them are done."""

import contextlib
import zlib
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from bench.errors import BenchError, InputError, suggestion
from bench.live import Check, Section
from bench.presentation.first_start import CALIBRATED_BY, DONE, LABEL, SKIPPED, TO_DO, Guide, Wiring
from bench.records import Value
from firmware.acquisition.loop import Acquisition
from firmware.doctor.findings import FAILED
from firmware.rigs import checked_rig
from firmware.rigs.model import Rig
from firmware.rigs.own_file import CHANGED, FILE
from firmware.rigs.sizes import sizes_of, with_sizes
from firmware.station.rig_change import RigChange
from firmware.station.view import View
from firmware.store.progress import CLOSED, NEW, OPEN, progress_file, read_progress, write_progress
from firmware.store.writer import Store


class FirstStart:
    """What the bench can see for itself, such as a calibration, is never noted as done."""

    def __init__(
        self,
        acquisition: Acquisition,
        store: Store,
        view: View,
        change: RigChange,
        doctor: Callable[[], list[Check]],
    ) -> None:
        self._acquisition, self._store, self._view = acquisition, store, view
        self._rig, self._change, self._doctor = acquisition.rig, change, doctor
        self._file = progress_file(store.folder, view.describe().simulated)
        self._progress = read_progress(self._file)

    def lead_if_new(self) -> None:
        """For the installed service, before it starts any run."""
        if self._file.exists():
            return
        with self._store.outside_transactions():
            archive = self._store.archive
            is_used = archive.calibrations() or archive.runs(deleted=True) or archive.unreadable
        with contextlib.suppress(BenchError):
            self._note(state=CLOSED if is_used else NEW)

    def is_due(self) -> bool:
        """Whether the screen should begin with it. A bench that has measured is no longer new."""
        run = self._view.snapshot().run
        if self._progress.state not in (NEW, OPEN) or (run and run.setup.experiment):
            return False
        with self._store.outside_transactions():
            runs = self._store.archive.runs()
        return self._progress.state == OPEN or not any(each.points for each in runs)

    def open(self) -> Guide:
        self._change.refuse_during_an_experiment()
        if self._progress.state != NEW or not self.is_due():
            self._note(state=OPEN)
        return self.guide()

    def leave(self, for_good: bool) -> None:
        if for_good or self._progress.state != NEW:
            self._note(state=CLOSED, skipped=[])

    def skip(self, step: str) -> Guide:
        if step not in (steps := self.guide().steps):
            raise InputError(suggestion(step, steps))
        self._note(skipped=[each for each in steps if each in (step, *self._progress.skipped)])
        return self.guide()

    def guide(self) -> Guide:
        rig, scales, snapshot = self._rig, self._acquisition.scales, self._view.snapshot()
        drafted, typed = self._draft()
        sizes = {
            name: {LABEL: section.label} | own
            for name, section in drafted.sections.items()
            if (own := sizes_of(section))
        }
        measured = [n for n in sizes if n not in typed and self._is_measured(rig.sections[n])]
        done = {
            "rig": self._is_confirmed("rig", _sensors(rig)),
            "wiring": self._is_confirmed("wiring", _sensors(rig)),
        }
        if sizes:
            done["sizes"] = bool(measured) and not typed
        done["date"] = snapshot.clock_trusted
        if rig.measuring(*CALIBRATED_BY["pressure"]):
            done["zero"] = snapshot.zeroed
        for step, kinds in CALIBRATED_BY.items():
            if sensors := [each for each in scales.values() if each.channel.measures in kinds]:
                done[step] = not any(each.is_uncalibrated for each in sensors)
        skipped = self._progress.skipped
        return Guide(
            {s: DONE if done[s] else SKIPPED if s in skipped else TO_DO for s in done},
            sizes,
            tuple(typed),
            tuple(measured),
            tuple(name for name, scale in scales.items() if scale.is_uncalibrated),
            self._progress.state == NEW,
        )

    def use_rig(self, text: str | None = None) -> bool:
        """With no text, the one in the rig file. Returns whether the bench starts again for it."""
        rig = self._change.in_the_file() if text is None else checked_rig(text, FILE)
        return self._use(rig, {"rig": _sensors(rig)})

    def wiring(self) -> Wiring:
        from firmware.rigs.offers import wiring_of

        return wiring_of(self._rig)

    def check_wiring(self) -> list[Check]:
        checks = self._doctor()
        # The check "sensors" says that there are no readings to judge.
        is_well = not any(check.status == FAILED or check.name == "sensors" for check in checks)
        # A full card is among the things that the checks must be able to tell.
        with contextlib.suppress(BenchError):
            self._confirm({"wiring": _sensors(self._rig) if is_well else None})
        return checks

    def type_sizes(self, section: str, values: Mapping[str, Value]) -> Guide:
        """They wait for `use_sizes`, so that the bench starts again only once."""
        drafted, typed = self._draft()
        text = with_sizes(drafted, section, values).text
        self._note(draft=text, draft_of=_stamp(self._rig.text), typed=sorted({*typed, section}))
        return self.guide()

    def use_sizes(self, keep: bool = True) -> bool:
        """Write the typed sizes into the rig file, or drop them. Returns as `use_rig` does."""
        drafted, typed = self._draft()
        if not (typed and keep):
            self._note(draft="", typed=[])
            return False
        if self._change.in_the_file().text != self._rig.text:
            raise BenchError(CHANGED)
        seen = {f"sizes {name}": sizes_of(drafted.sections[name]) for name in typed}
        starts_again = self._use(drafted, seen)
        self._note(draft="", typed=[])
        return starts_again

    def _use(self, rig: Rig, seen: Mapping[str, object]) -> bool:
        # First, since the bench may end at once. A stamp counts only when the rig is as it says.
        before = self._progress.confirmed
        self._confirm(seen)
        try:
            return self._change.use(rig)
        except BenchError:
            self._note(confirmed=before)
            raise

    def _draft(self) -> tuple[Rig, list[str]]:
        progress = self._progress
        if progress.draft and progress.draft_of == _stamp(self._rig.text):
            with contextlib.suppress(InputError):
                drafted = checked_rig(progress.draft, FILE)
                if drafted.sections.keys() == self._rig.sections.keys():
                    return drafted, [name for name in drafted.sections if name in progress.typed]
        return self._rig, []

    def _is_measured(self, section: Section) -> bool:
        return self._is_confirmed(f"sizes {section.name}", sizes_of(section))

    def _is_confirmed(self, what: str, seen: object) -> bool:
        return self._progress.confirmed.get(what) == _stamp(seen)

    def _confirm(self, seen: Mapping[str, object]) -> None:
        stamps = {what: _stamp(each) for what, each in seen.items()}
        self._note(confirmed=self._progress.confirmed | stamps)

    def _note(self, **changes: Any) -> None:
        progress = replace(self._progress, **changes)
        if progress != self._progress or not self._file.exists():
            write_progress(self._file, progress)
        self._progress = progress


def _sensors(rig: Rig) -> object:
    """All that a screwdriver would have to change."""
    wired = [(name, each.source, each.range) for name, each in rig.channels.items()]
    return wired, rig.i2c_bus, rig.headless.button, rig.headless.led, rig.headless.buzzer


def _stamp(seen: object) -> int:
    return zlib.crc32(ascii(seen).encode())
