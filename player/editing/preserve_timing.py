"""Keeps the bars at their times while a clip is moved, split, merged or deleted.

Where no point says when the music ends, that is taken from the clips around its last anchor. If an edit would take that
away, points are added to hold the bars at the times they had.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise

from lxml import etree

from player.base.lazy import NDArray, np
from player.editing import points
from player.mei.document import id_of
from player.mei.performance import END_TAG, KEPT_TAG, Clip
from player.mei.xml import Element
from player.project.edition import Edition
from player.score.score import Score
from player.sync.point_table import QUARTERS, SECONDS
from player.sync.score_map import Pass, ScoreMap

_SAME_S = 0.003


@contextmanager
def keeping_bar_times(edition: Edition, recording: Element, matters: bool, ends_too: bool = True) -> Iterator[None]:
    """Adds points after the block, where they are needed to keep the bars at their times. Use it inside a step.

    It does nothing unless the edit `matters`. Without `ends_too`, the last bar of a movement may come to end with its
    clip.
    """
    before = edition.score_map(recording) if matters else None
    yield
    if before is None:
        return
    _keep_clip_anchors(edition, recording, before)
    if not np.array_equal(before.anchors, edition.score_map(recording).anchors):
        return
    remedies = [(run, _remedies(edition.score, run)) for run in reversed(_runs(edition.score, before))]
    # Points for one run can upset its neighbour, so all are looked at again after each.
    while wanted := next(
        (r for run, r in remedies if r and not _is_kept(run, edition.score_map(recording), ends_too)), None
    ):
        points.add_points(edition, recording, wanted.pop(0))


def is_in_mid_movement(edition: Edition, clip: Clip, low_s: float, high_s: float) -> bool:
    """Tells whether a change of this clip between these times is sure to leave other anchors and the music's ends
    alone.

    That is so if its movement has an anchor after them, and nothing else between them times the clip's bar.
    """
    recording = edition.recording_element(clip.element)
    following = [
        (seconds, one)
        for seconds, one in edition.recording_cache.music_ends(recording).last_anchors
        if seconds >= low_s
    ]
    if not following or following[0][0] < high_s or clip.begin is None or edition.document.timed_music:
        return False
    if not clip.startid or not (target := edition.targets.of_ids((clip.startid,))):
        return True
    bar = edition.score.bars[target.bar]
    if bar.movement != following[0][1]:
        return False
    names = map(id_of, (*bar.element.iter(etree.Element), *bar.element.iterancestors()))
    linked = {source for name in names for source, _ in edition.pointers.to_id(name)} - {clip.element}
    for source in linked:
        if edition.reader.owner(source) is not recording:
            continue
        if source.tag != "when":
            return False
        point = edition.point(source)
        timed = edition.targets.of_point(point)
        if timed and timed.score_quarters == target.score_quarters and clip.begin < (point.time or 0) <= high_s:
            return False
    return True


def _keep_clip_anchors(edition: Edition, recording: Element, before: ScoreMap) -> None:
    """Adds a point for each anchor that a clip gave `before` and gives no more.

    A clip that grows over the repeat of its first bar would be read as a lead-in to that repeat.
    """
    lost = set(map(_place_and_time, before.anchors)) - set(map(_place_and_time, edition.score_map(recording).anchors))
    for clip in edition.recording(recording).clips:
        target = edition.targets.of_ids((clip.startid,)) if clip.startid else None
        if target and clip.begin is not None and (anchor := (target.score_quarters, float(clip.begin))) in lost:
            lost.remove(anchor)
            start = edition.document.ids[clip.startid or ""]
            points.add_points(edition, recording, [points.NewPoint(float(clip.begin), [start], tag=KEPT_TAG)])


def _place_and_time(anchor: NDArray[np.float64]) -> tuple[float, float]:
    return float(anchor[QUARTERS]), float(anchor[SECONDS])


def _remedies(score: Score, run: list[Pass]) -> list[list[points.NewPoint]]:
    """Returns groups of points that may hold a run in place, to be tried in turn.

    They are a point on its last bar, one at its end, and one on each of its other bars.
    """

    def starts(passes: list[Pass]) -> list[points.NewPoint]:
        estimated = (one for one in passes if not one.anchored)
        return [points.NewPoint(one.begin_s, [score.bars[one.bar].anchor], tag=KEPT_TAG) for one in estimated]

    end = points.NewPoint(run[-1].end_s, tag=f"{KEPT_TAG}-{END_TAG}")
    return list(filter(None, (starts(run[-1:]), [end], starts(run[:-1])))) if score.bars[run[-1].bar].measured else []


def _runs(score: Score, score_map: ScoreMap) -> list[list[Pass]]:
    """Returns the passes in runs, cut where a movement ends or the music stops."""
    runs = [score_map.passes[:1]] if score_map.passes else []
    for one, following in pairwise(score_map.passes):
        if (
            following.begin_s > one.end_s + _SAME_S
            or score.bars[one.bar].movement != score.bars[following.bar].movement
        ):
            runs.append([])
        runs[-1].append(following)
    return runs


def _is_kept(run: Sequence[Pass], now: ScoreMap, ends_too: bool) -> bool:
    """Tells whether a run of passes still has its bars at their times. The music may go on for longer than it did."""
    first = now.index_at(run[0].begin_s + _SAME_S)
    passes = now.passes[max(first, 0) : first + len(run)]
    if len(passes) < len(run) or (ends_too and passes[-1].end_s < run[-1].end_s - _SAME_S):
        return False
    return all(a.bar == b.bar and abs(a.begin_s - b.begin_s) < _SAME_S for a, b in zip(run, passes, strict=True))
