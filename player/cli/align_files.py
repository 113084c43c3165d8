"""The work of `mei-player align`: adds the audio files to the score, aligns them, reports, and saves."""

import argparse
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import wait

from player.align import tasks, write_points
from player.align.pool import AlignerPool
from player.align.prefetch import Prefetch
from player.base.problems import PlayerError
from player.base.progress import no_progress
from player.base.receipts import Run, run_of
from player.base.wording import count_with_noun, list_in_words
from player.cli import options as shared
from player.editing.join_tracks import join_tracks, successive_tracks
from player.editing.recordings import remove_recording
from player.formats.add_recordings import add_found_recording, find_recordings
from player.mei.recording_pitch import transposition_text
from player.mei.xml import Element
from player.project.edition import Edition
from player.project.inventory import Work
from player.project.overwriting import check_nothing_is_lost

_PROGRESS_S = 0.2


def _outcomes(
    planned: Sequence[tasks.AlignmentTask], prefetch: Prefetch | None
) -> Iterator[tasks.Result | PlayerError]:
    """Aligns the recordings, and yields each one's result or error in the order given.

    Several are aligned in child processes; one alone needs none.
    """
    if len(planned) == 1:
        try:
            with shared.progress_line(planned[0].timeline.name) as progress:
                result = planned[0].run(progress, tasks.after_prefetch(prefetch))
            yield result
        except PlayerError as error:
            yield error
        return
    with AlignerPool() as pool:
        for future in [pool.submit(task) for task in planned]:
            with shared.progress_line(count_with_noun(len(planned), "recording")) as progress:
                while not wait([future], _PROGRESS_S).done:
                    progress(pool.share_done)
            fault = future.exception()
            yield fault if isinstance(fault, PlayerError) else future.result()


def _transposition_lines(edition: Edition, recording: Element) -> list[str]:
    """Returns a sentence for the recording, or for each of its movements, that is not in the written key."""
    score = edition.score
    cents = edition.recording(recording).cents
    if len(cents) == 1:
        key = transposition_text(cents[0], bool(score.lyrics))
        return [f"It is {key}."] if key else []
    keys = (transposition_text(own, bool(score.lyrics)) for own in cents)
    return [f"{score.movement_name(movement)} is {key}." for movement, key in enumerate(keys) if key]


def _check_before_aligning(edition: Edition, options: argparse.Namespace, this_run: Run) -> None:
    """Refuses now what saving would refuse minutes later."""
    still_to_come = [Work.ALIGNMENT]
    if options.join:
        still_to_come += [Work.CLIP, Work.POINT, Work.RECORDING_DETAILS]
    if draft := edition.prepare_save(options.output, overwrite=False).draft:
        check_nothing_is_lost(options.output, draft, this_run, still_to_come)


def align_and_save(options: argparse.Namespace, prefetch: Prefetch | None) -> int:
    """Aligns each audio file and saves the score. Returns the exit status."""
    edition = shared.open_edition(options.file)
    found, faults = find_recordings(options.audio, no_progress)
    shared.check_save(edition, options.output, *options.audio, *(one.path for one in found))
    before = {recording.element for recording in edition.recordings}
    paths = {add_found_recording(edition, one): one.path for one in found}
    inputs = options.file, *options.audio
    _check_before_aligning(edition, options, run_of("align", *inputs))
    planned = []
    aligned = []

    def fail(recording: Element, error: PlayerError) -> None:
        """Notes why a recording cannot be aligned, and removes it if this command added it."""
        faults.append((paths[recording], error))
        if recording not in before:
            remove_recording(edition, recording)

    for recording in paths:
        try:
            planned.append(tasks.plan(edition, recording, options.level))
        except PlayerError as error:
            fail(recording, error)
    for task, outcome in zip(planned, _outcomes(planned, prefetch), strict=True):
        recording = task.timeline.recording_element()
        if isinstance(outcome, PlayerError):
            fail(recording, outcome)
            continue
        summary = " ".join([write_points.write(task, outcome), *_transposition_lines(edition, recording)])
        print(f"{paths[recording]}: {summary}", *edition.strayed_clip_lines(recording), sep="\n")
        aligned.append(recording)
    for path, fault in faults:
        print(f"{path}: {fault}", file=sys.stderr)
    for tracks in successive_tracks(edition, aligned):
        names = list_in_words([paths[track].name for track in tracks])
        if options.join:
            print(f'{names} are now one recording, "{edition.timeline(join_tracks(edition, tracks)).name}".')
        else:
            print(f"{names} follow one another in the score; --join makes one recording of them.")
    if aligned:
        shared.save(edition, options.output, "align", *inputs)
    return 1 if faults else 0
