"""Which calibrations hold now, and the making of new records."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from bench.records import Calibration
from bench.text import Text
from firmware.acquisition.loop import Acquisition
from firmware.acquisition.scale import Knots, Scale
from firmware.calibration.earlier_rails import note_rails, with_rails
from firmware.rigs.model import Analog, Channel, Difference, Rig
from firmware.store.archive import Archive
from firmware.store.rows import short_id
from firmware.store.writer import Store

ZERO, SPAN = "zero", "span"
# A zero serves one laboratory session. After that it counts as old.
FRESH_FOR = 4 * 3600.0


def scales_from(
    rig: Rig, calibrations: Iterable[Calibration], fresh: Collection[str] = ()
) -> dict[str, Scale]:
    """For each sensor, the last zero and span that fit its wiring. `fresh` are ids of zeros."""
    newest_first = list(calibrations)[::-1]
    scales = {}
    for name, declared in rig.channels.items():
        if not isinstance(declared.source, Difference):
            ways = wirings_of(declared)
            own = [each for each in newest_first if each.channel == name and each.sensor in ways]
            span = next((each for each in own if each.kind == SPAN), None)
            channel = ways[span.sensor] if span else declared
            zero = next((c for c in own if c.kind == ZERO and ways[c.sensor] is channel), None)
            scales[name] = Scale(channel, span, zero, zero is not None and zero.id in fresh)
    return scales


def wirings_of(channel: Channel) -> dict[str, Channel]:
    """By fingerprint: as the rig file has it, and as a calibration may have found it.

    One that names no rail fits any. `History` gives each of the bench's own its rail.
    """
    claims_to_follow = isinstance(channel.source, Analog) and channel.source.ratiometric
    ways = [channel, channel.off_the_rail()] if claims_to_follow else [channel]
    return {name: way for way in ways for name in (way.fingerprint, way.own_fingerprint)}


def scope_in(archive: Archive, sensors: str) -> str:
    """Merged databases hold other benches' calibrations too."""
    return f"{sensors} {archive.bench_id()}"


class History:
    """The calibrations of one bench's sensors."""

    def __init__(self, store: Store, acquisition: Acquisition, scope: str) -> None:
        self._store, self._acquisition = store, acquisition
        self.scope = scope_in(store.archive, scope)
        self._fresh: dict[str, float] = {}
        self._rails = note_rails(store.folder, acquisition.rig, self._stored())

    def all(self) -> list[Calibration]:
        return with_rails(self._stored(), self._rails)

    def _stored(self) -> list[Calibration]:
        with self._store.outside_transactions():
            return self._store.archive.calibrations(self.scope)

    def scales(self) -> dict[str, Scale]:
        return scales_from(self._acquisition.rig, self.all(), self._fresh)

    def lapsed(self) -> Text | None:
        """Names the channels whose calibration was made for what the rig file used to say."""
        calibrated = {each.channel for each in self.all() if each.kind == SPAN}
        in_use = self._acquisition.scales
        names = [name for name, s in in_use.items() if name in calibrated and not s.span]
        warning = Text(
            "The rig file has changed for {channels}, so the calibration no longer holds.",
            channels=", ".join(names),
        )
        return warning if names else None

    def draft(
        self,
        kind: str,
        channel: Channel,
        points: Knots,
        knots: Knots = (),
        relative: float = 0.0,
        absolute: float = 0.0,
    ) -> Calibration:
        watch = self._acquisition.watch
        return Calibration(
            short_id(),
            kind,
            channel.name,
            self.scope,
            channel.fingerprint,
            watch.now(),
            watch.clock_trusted,
            points,
            knots,
            relative,
            absolute,
        )

    def again(self, earlier: Calibration) -> Calibration:
        """Going back is a new entry, so that the history stays whole."""
        watch = self._acquisition.watch
        return replace(
            earlier,
            id=short_id(),
            created=watch.now(),
            clock_trusted=watch.clock_trusted,
            restores=earlier.id,
        )

    def add(self, calibrations: Sequence[Calibration]) -> None:
        self._store.add_calibrations(calibrations)
        now = self._acquisition.clock.monotonic()
        self._fresh |= {each.id: now for each in calibrations if each.restores is None}

    def age(self) -> bool:
        """Let zeros grow old. Returns whether any did."""
        oldest, before = self._acquisition.clock.monotonic() - FRESH_FOR, len(self._fresh)
        self._fresh = {name: time for name, time in self._fresh.items() if time > oldest}
        return len(self._fresh) < before
