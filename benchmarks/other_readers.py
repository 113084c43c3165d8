"""Our reading of real scores beside that of other programs.

python -m benchmarks.other_readers abc|music21|verovio PATH...

A piece agrees if its notes have the same onsets and pitches, with tied notes joined and grace notes left out.

abc      beside abc2midi (Debian's abcmidi), with the repeats played. Ornaments and words are taken out first.
music21  beside music21, for MusicXML and Humdrum, as written. Install music21 first.
verovio  beside Verovio's MIDI, for MEI, as written. It ignores key signatures, so pitches may differ by a semitone.

Each PATH is a file or a folder. With `--every N`, only every Nth piece is read, from the one at `--first`.
"""

import argparse
import base64
import io
import re
import subprocess
import tempfile
import warnings
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import mido

from player.base.problems import PlayerError
from player.mei.source import decode
from player.project.edition import Edition
from player.score.pitches import sounding_notes

SUFFIXES = {"abc": (".abc",), "music21": (".mxl", ".xml", ".musicxml", ".krn"), "verovio": (".mei",)}
Notes = set[tuple[float, int]]
"""Onsets in quarter notes, and pitches."""


def our_notes(edition: Edition, plays_repeats: bool) -> Notes:
    score = edition.score
    by_bar = sounding_notes(edition.document, score)
    notes, start = set(), 0.0
    for index in score.order if plays_repeats else range(len(score.bars)):
        struck = (note for note in by_bar[index] if not note.event.grace and not note.tied)
        notes |= {(start + note.event.onset, note.pitch) for note in struck}
        start += score.bars[index].quarters
    return notes


def midi_notes(file: mido.MidiFile) -> Notes:
    notes = set()
    for track in file.tracks:
        ticks = 0
        for message in track:
            ticks += message.time
            if message.type == "note_on" and message.velocity:
                notes.add((ticks / file.ticks_per_beat, message.note))
    return notes


def abc2midi_notes(path: Path) -> Notes:
    output = path.with_suffix(".mid")
    output.unlink(missing_ok=True)
    subprocess.run(
        ["abc2midi", str(path), "-o", str(output), "-NGRA", "-NFER", "-NGUI"], capture_output=True, timeout=60
    )
    return midi_notes(mido.MidiFile(output))


def plain_tune(text: str) -> str:
    """Takes out what abc2midi would play as more notes, or swing, and makes it dot the notes as they are written."""
    lines = []
    for line in text.splitlines():
        if not re.match(r"[A-Za-z]:|%", line):
            unplayed = r'"[^"]*"|![^!\s]*!|[~TRMPSOk]|\.(?!\|)'
            line = re.sub(rf"(\[[A-Z]:[^\]]*\])|{unplayed}", lambda found: found[1] or "", line)
        if not line.startswith(("R:", "%%MIDI ratio", "%%MIDI gchord", "%%MIDI drum")):
            lines.append(line)
    return "\n".join([lines[0], "%%MIDI ratio 3 1", "%%MIDI chordattack 0", *lines[1:], ""])


def music21_notes(path: Path) -> Notes:
    import music21

    warnings.simplefilter("ignore")
    score = music21.converter.parse(path, forceSource=True, storePickle=False)
    if path.suffix != ".krn":
        score.toSoundingPitch(inPlace=True)
    notes = set()
    for part in score.parts:
        for chord in part.flatten().notes:
            if chord.duration.isGrace or isinstance(chord, music21.harmony.Harmony):
                continue
            for note in getattr(chord, "notes", [chord]):
                if hasattr(note, "pitch") and not (note.tie and note.tie.type in ("stop", "continue")):
                    notes.add((float(chord.offset), round(note.pitch.ps)))
    return notes


def verovio_notes(path: Path) -> Notes:
    # Some files crash it.
    with ProcessPoolExecutor(1) as pool:
        return pool.submit(verovio_notes_here, path).result()


def verovio_notes_here(path: Path) -> Notes:
    import verovio

    verovio.enableLog(verovio.LOG_OFF)
    toolkit = verovio.toolkit()
    toolkit.setOptions({"expandNever": True, "mdivAll": True, "breaks": "none"})
    # Verovio plays grace notes on the beat, which delays the notes after them.
    text = re.sub(r'grace="(?:acc|unknown)"', 'grace="unacc"', decode(path.read_bytes()).text)
    toolkit.loadData(text)
    return midi_notes(mido.MidiFile(file=io.BytesIO(base64.b64decode(toolkit.renderToMIDI()))))


def first_difference(ours: Notes, theirs: Notes, is_lenient: bool) -> str:
    semitones = (0, -1, 1) if is_lenient else (0,)

    def missing(these: Notes, those: Notes) -> list[tuple[float, int]]:
        steps = {(round(onset * 48), pitch) for onset, pitch in those}
        return sorted(
            (round(onset, 3), pitch)
            for onset, pitch in these
            if not any((round(onset * 48) + near, pitch + off) in steps for near in (0, -1, 1) for off in semitones)
        )

    only_ours = missing(ours, theirs)
    only_theirs = [] if is_lenient else missing(theirs, ours)
    if not only_ours and not only_theirs:
        return ""
    return (
        f"{len(only_ours)} of {len(ours)} only ours {only_ours[:3]}, {len(only_theirs)} only theirs {only_theirs[:3]}"
    )


def pieces(peer: str, paths: list[Path]) -> Iterator[tuple[str, Path, str | None]]:
    """Yields a name, a file and, for ABC, the text of one tune."""
    files = [file for given in paths for file in ([given] if given.is_file() else given.rglob("*"))]
    for path in sorted(files):
        if path.suffix in SUFFIXES[peer] and peer != "abc":
            yield str(path), path, None
        elif path.suffix in SUFFIXES[peer]:
            for tune in re.split(r"(?m)^(?=X:)", decode(path.read_bytes()).text)[1:]:
                yield f"{path} {tune.splitlines()[0]}", path, plain_tune(tune)


def compare(peer: str, path: Path) -> tuple[str, str]:
    """Returns the outcome, and what differs."""
    try:
        edition = Edition.open(path)
    except PlayerError as error:
        return "we refuse it", str(error)
    try:
        theirs = {"abc": abc2midi_notes, "music21": music21_notes, "verovio": verovio_notes}[peer](path)
    except Exception as error:  # the other programs fail in many ways
        return "the other fails", repr(error)[:100]
    # Verovio writes out ornaments and tremolos.
    difference = first_difference(our_notes(edition, peer == "abc"), theirs, is_lenient=peer == "verovio")
    said = "; ".join(problem.message for problem in edition.problems[:2])
    if not difference:
        return ("agree, with a warning", said) if said else ("agree", "")
    return ("differ, with a warning", f"{difference}; {said}") if said else ("differ", difference)


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("peer", choices=SUFFIXES)
    parser.add_argument("paths", type=Path, nargs="+")
    parser.add_argument("--every", type=int, default=1)
    parser.add_argument("--first", type=int, default=0)
    options = parser.parse_args()
    outcomes = Counter()
    with tempfile.TemporaryDirectory() as scratch:
        for name, path, tune in list(pieces(options.peer, options.paths))[options.first :: options.every]:
            if tune is not None:
                path = Path(scratch) / "tune.abc"
                path.write_text(tune, encoding="utf-8")
            outcome, detail = compare(options.peer, path)
            outcomes[outcome] += 1
            if detail:
                print(f"{name}: {outcome}: {detail}", flush=True)
    print(dict(outcomes))


if __name__ == "__main__":
    main()
