"""The systems that have been engraved so far at one width and with one set of options, and what to engrave next.

A long score is never engraved whole. Its systems come in batches, from wherever the reader is, with gaps between them.
"""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from player.engrave.systems import STAFF_SPACE, Batch, ChordRoom, EngravedMeasures, EngravingOptions, System
from player.mei.document import Document
from player.score.model import Bar
from player.score.readings import all_shown
from player.score.structure import movement_label, movement_name, scores

SPACES_PER_STAFF = 11
"""About how high a staff is, with the room to the next one."""
_USUAL_MEASURE_WIDTH = 2800
_MEASURES_PER_SCREEN = 8
_MOST_SYSTEMS_IN_A_BATCH = 12
_QUICK_BATCH_STAVES = 100
"""A batch has about this many staves, counted in each measure, unless one system has more. It then takes a moment."""
_SLOW_SYSTEM_STAVES = 250
"""A system with more staves than this, counted in each measure, is worth a preview of its first measures."""
_LEAST_PREVIEW_MEASURES = 3
_ONE_LINE_PREVIEW_MEASURES = 40
_SLIVER = 0.33
"""A view that shows no more than this share of a further system does not wait for it."""
_SYSTEMS_RESPACED = 4
"""A system that needs other room is engraved again with those after it, so that its bars have somewhere to go."""
# A size is a count of notes, and of staves in each measure. Engraving takes about 0.2 ms for each.
_SHORT_MOVEMENT_SIZE = 700
_SHORT_SCORE_SIZE = 4000


class MeasureIndex(NamedTuple):
    """A measure, by the index of its movement and its own index in that."""

    movement: int
    measure: int


class Job(NamedTuple):
    """What to engrave: a batch of one movement, or with no batch all of it."""

    movement: int
    batch: Batch | None


class Outline:
    """The movements and measures of a score, as far as its engraving is planned by them."""

    def __init__(self, document: Document | None) -> None:
        self.keys: list[list[str]] = []
        """The keys of each movement's measures. Music without measures counts as one, with an empty key."""
        self.staves: list[set[str]] = []
        """The staff numbers of each movement."""
        self.names: list[str] = []
        self._sizes: list[int] = []
        """The size of each movement, counted no further than matters."""
        for score in scores(document) if document else ():
            assert document
            self.keys.append([document.key(measure) for measure in all_shown(score, "measure")] or [""])
            self.names.append(movement_name(movement_label(score), len(self.names)))
            self.staves.append({staff.get("n", "1") for staff in score.iter("staffDef")})
            self._sizes.append(sum(1 for _ in islice(score.iter("note", "staff"), _SHORT_SCORE_SIZE + 1)))
        self._document = document
        self._indexes = {key: index for keys in self.keys for index, key in enumerate(keys)}

    @property
    def is_short(self) -> bool:
        """Whether the whole score takes so little time that it may as well be engraved."""
        return sum(self._sizes) <= _SHORT_SCORE_SIZE

    def is_engraved_whole(self, movement: int) -> bool:
        """Tells whether a movement is too short to be worth cutting into batches."""
        return self._sizes[movement] <= _SHORT_MOVEMENT_SIZE or len(self.keys[movement]) == 1

    def index_of(self, bar: Bar | None) -> MeasureIndex:
        """Returns the measure that holds a bar. For no bar, that is the first."""
        if not bar or not self._document or bar.movement >= len(self.keys):
            return MeasureIndex(0, 0)
        return MeasureIndex(bar.movement, self._indexes.get(self._document.key(bar.element), 0))

    def rooms_in(self, part: EngravedMeasures, rooms: Iterable[ChordRoom]) -> frozenset[ChordRoom]:
        """Returns those of the `rooms` that lie in the measures of `part`."""
        own = set(self.keys[part.movement][part.measures.start : part.measures.stop])
        return frozenset(room for room in rooms if room.measure in own)


class Engraving:
    """What has been engraved of a score at one `width`, with one set of `options`.

    The room for chord labels is not among those options. It changes as they are edited, and each system notes its own.
    """

    def __init__(
        self, outline: Outline, width: int, options: EngravingOptions, faults: Mapping[int, str] | None = None
    ) -> None:
        self.outline = outline
        self.width = width
        self.options = options
        self.parts: list[list[EngravedMeasures]] = [[] for _ in outline.keys]
        """What has been engraved of each movement, in order."""
        self.faults = dict(faults or {})
        """Why a movement cannot be engraved any further."""

    def systems(self, movement: int) -> list[System]:
        return [system for part in self.parts[movement] for system in part.systems]

    def add(self, parts: Iterable[EngravedMeasures]) -> None:
        """Takes newly engraved measures, in place of all that they overlap."""
        for new in parts:
            own = self.parts[new.movement]
            before = [part for part in own if part.measures.stop <= new.measures.start and not part.is_preview]
            after = [part for part in own if part.measures.start >= new.measures.stop and not part.is_preview]
            self.parts[new.movement] = [*before, new, *after]

    def parts_and_gaps(self, movement: int) -> Iterator[EngravedMeasures | range]:
        """Yields, in order, what has been engraved of a movement and the ranges of measures that have not."""
        done = 0
        for part in self.parts[movement]:
            if part.measures.start > done:
                yield range(done, part.measures.start)
            yield part
            done = part.measures.stop
        if done < len(self.outline.keys[movement]):
            yield range(done, len(self.outline.keys[movement]))

    def gap_around(self, index: MeasureIndex) -> range | None:
        """Returns the measures around this one that are still to be engraved, or None if it is not among them."""
        if index.movement in self.faults or index.movement >= len(self.parts):
            return None
        own = self.parts[index.movement]
        count_before = bisect_right(own, index.measure, key=lambda part: part.measures.start)
        start = own[count_before - 1].measures.stop if count_before else 0
        stop = own[count_before].measures.start if count_before < len(own) else len(self.outline.keys[index.movement])
        return range(start, stop) if start <= index.measure < stop else None

    def measures_per_system(self, movement: int) -> int:
        """Returns how many measures a system has on average, or an estimate before there are any."""
        counts = [len(part.measures) for part in self.parts[movement] if not part.is_preview]
        if counts:
            return max(round(sum(counts) / len(counts)), 1)
        return _MEASURES_PER_SCREEN if self.options.screen_height else max(round(self.width / _USUAL_MEASURE_WIDTH), 1)

    def system_height(self, movement: int) -> float:
        """Returns how high a system is on average, or an estimate before there are any."""
        if self.options.screen_height:
            return self.options.screen_height
        if heights := [part.systems[-1].height for part in self.parts[movement] if part.systems]:
            return sum(heights) / len(heights)
        return self._staff_count(movement) * SPACES_PER_STAFF * STAFF_SPACE

    def _staff_count(self, movement: int) -> int:
        return max(sum((movement, n) not in self.options.hidden for n in self.outline.staves[movement]), 1)

    def systems_to_fill(self, movement: int, height: float) -> int:
        return max(math.ceil(min(height / self.system_height(movement) - _SLIVER, _MOST_SYSTEMS_IN_A_BATCH)), 1)

    def job_for(self, index: MeasureIndex, height: float) -> Job | None:
        """Returns the job that engraves a measure and up to `height` after it, or None if that measure is there.

        Where a batch meets one that was engraved before it, its last systems are spread a little more widely. So a
        batch goes on from the systems before it if they are near.
        """
        movement = index.movement
        gap = self.gap_around(index)
        if gap is None:
            return None
        if self.outline.is_engraved_whole(movement):
            return Job(movement, None)
        if self.options.is_one_line:
            return self._preview_job(index, _ONE_LINE_PREVIEW_MEASURES)
        per_system = self.measures_per_system(movement)
        quick_count = max(_QUICK_BATCH_STAVES // (self._staff_count(movement) * per_system), 1)
        count = min(self.systems_to_fill(movement, height), quick_count)
        meets_others = gap.stop < len(self.outline.keys[movement])
        # A line for a screen may have any number of measures, and the one before it may be on show.
        if meets_others and gap.start and len(gap) < per_system and not self.options.screen_height:
            # So few measures cannot fill a system, and share one with those before them.
            start = next(part.measures.start for part in self.parts[movement] if part.measures.stop == gap.start)
            return Job(movement, Batch(start, gap.stop, _MOST_SYSTEMS_IN_A_BATCH))
        start = min(index.measure, gap.stop - 2 * per_system) if meets_others else index.measure
        if start - gap.start <= count * per_system:
            start = gap.start
            count += (index.measure - start) // per_system
        return Job(movement, Batch(start, gap.stop, count))

    def quick_job_for(self, index: MeasureIndex, height: float) -> Job | None:
        """Returns the job for a measure that the reader is waiting for. For a large orchestra, that is a preview."""
        job = self.job_for(index, height)
        if not job or not job.batch or job.batch.is_preview or self.options.screen_height:
            return job
        staff_count = self._staff_count(index.movement)
        is_slow = staff_count * self.measures_per_system(index.movement) > _SLOW_SYSTEM_STAVES
        goes_on = any(part.measures.stop == job.batch.start for part in self.parts[index.movement])
        if is_slow and not goes_on and job.batch.start == index.measure:
            return self._preview_job(index, max(_QUICK_BATCH_STAVES // staff_count, _LEAST_PREVIEW_MEASURES))
        return job

    def _preview_job(self, index: MeasureIndex, measure_count: int) -> Job:
        gap = self.gap_around(index)
        assert gap
        return Job(
            index.movement, Batch(index.measure, min(index.measure + measure_count, gap.stop), 1, is_preview=True)
        )

    def job_for_first_gap(self) -> Job | None:
        """Returns a job that goes on to the first measures that are not engraved, or None if all are."""
        for movement in range(len(self.parts)):
            for gap in self.parts_and_gaps(movement):
                if isinstance(gap, range) and (job := self.job_for(MeasureIndex(movement, gap.start), math.inf)):
                    return job
        return None

    def job_for_preview(self) -> Job | None:
        """Returns a job for the system of which there is only a preview. In one line, that is the whole movement."""
        previews = (part for own in self.parts for part in own if part.is_preview and part.movement not in self.faults)
        if not (preview := next(previews, None)):
            return None
        if self.options.is_one_line:
            return Job(preview.movement, None)
        gap = self.gap_around(MeasureIndex(preview.movement, preview.measures.stop))
        return Job(preview.movement, Batch(preview.measures.start, gap.stop if gap else preview.measures.stop, 1))

    def job_for_chord_room(self, rooms: Sequence[ChordRoom], near: MeasureIndex) -> Job | None:
        """Returns a job for the systems nearest to a measure that were engraved with other room than `rooms`."""
        by_measure: dict[str, list[ChordRoom]] = {}
        for room in rooms:
            by_measure.setdefault(room.measure, []).append(room)

        def is_outdated(part: EngravedMeasures) -> bool:
            keys = self.outline.keys[part.movement]
            wanted = {room for index in part.measures for room in by_measure.get(keys[index], ())}
            return wanted != part.chord_room and part.movement not in self.faults

        def distance(part: EngravedMeasures) -> tuple[int, bool, int]:
            is_past = part.measures.stop <= near.measure
            return abs(part.movement - near.movement), is_past, abs(part.measures.start - near.measure)

        part = min((part for own in self.parts for part in own if is_outdated(part)), key=distance, default=None)
        if not part:
            return None
        own = self.parts[part.movement]
        if self.options.is_one_line or len(part.measures) == len(self.outline.keys[part.movement]):
            return Job(part.movement, None)
        following = [one for one in own if one.measures.start >= part.measures.start][:_SYSTEMS_RESPACED]
        stop = part.measures.start
        for one in following:
            if one.measures.start == stop:
                stop = one.measures.stop
        # Before a gap, the last system need not end where it did.
        gap = self.gap_around(MeasureIndex(part.movement, stop))
        return Job(part.movement, Batch(part.measures.start, gap.stop if gap else stop, 2 * _SYSTEMS_RESPACED))
