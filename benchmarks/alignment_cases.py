"""Derives harder alignment cases from the corpus, in the layout of its align/ folder.

usage: python -m benchmarks.alignment_cases FOLDER [SOUNDFONT]
With espeak-ng, it adds cases with speech.
With a SoundFont and FluidSynth, it also renders scores for other instruments, with random rubato and fermatas.
"""

import csv
import io
import json
import random
import shutil
import subprocess
import sys
from pathlib import Path

import mido
import numpy as np
import soundfile
import soxr

from player.audio.readers import open_reader
from player.mei.document import id_of
from player.project.edition import Edition
from player.score.pitches import sounding_notes
from tests.builders import CORPUS

RATE_HZ = 22_050
Truth = list[tuple[float, str]]
Case = tuple[np.ndarray, Truth]
# Score, General MIDI program for each staff in turn, semitones, and which of its playing orders.
RENDERED = {
    "aria": ("v2_Handel_Arie.mei", (53, 48, 48, 48, 43), -2, 0),
    "song": ("v50_Schubert_Lindenbaum.mei", (52, 0, 0), -3, 0),
    "band": ("v2_Ponchielli_LarrivoDelRe.mei", (71, 71, 56, 60, 57, 58), 0, 0),
    "rag": ("v4_Joplin_Maple_leaf_Rag.mei", (0,), 0, 5),
    "quintet": ("v3_Mozart_Quintett.mei", (71, 40, 40, 41, 42), 0, 0),
    "orchestra": ("v51_Beethoven_Hymn_to_joy.mei", (52, 52, 73, 68, 71, 60, 48, 48), 0, 0),
    "bagatelle": ("x_Beethoven_Op119_3_expansion_dacapo.mei", (0,), 0, 0),
    "concerto": ("v51_Vivaldi_mdivs_annot.mei", (40, 48, 48, 48, 6), -1, 0),
    "quartet": ("v51_Beethoven_Op18_No1.mei", (40, 40, 41, 42), 0, 2),
}


def load(name: str) -> Case:
    reader = open_reader(next((CORPUS / "align" / name).glob("audio.*")))
    samples = soxr.resample(reader.read(0, reader.info.frames).mean(axis=1), reader.info.rate_hz, RATE_HZ)
    rows = csv.DictReader((CORPUS / "align" / name / "truth.csv").read_text().splitlines())
    return samples, [(float(row["seconds"]), row["measure_id"]) for row in rows]


def applause(seconds: float, level: float) -> np.ndarray:
    chance = np.random.default_rng(2)
    claps = chance.normal(size=round(seconds * RATE_HZ)) * (chance.random(round(seconds * RATE_HZ)) < 0.01)
    sound = np.convolve(claps, chance.normal(size=300) * np.exp(-np.arange(300) / 50), "same")
    return sound * level / sound.std()


def speech(level: float) -> np.ndarray:
    words = "Good evening, and welcome to the second half of our concert. The piece that follows was written in haste. "
    wave = subprocess.run(["espeak-ng", "--stdout", words * 2], capture_output=True, check=True).stdout
    samples, rate_hz = soundfile.read(io.BytesIO(wave))
    return soxr.resample(samples, rate_hz, RATE_HZ) * level / samples.std()


def joined(*parts: Case | np.ndarray) -> Case:
    pieces, truth = [], []
    for part in parts:
        samples, bars = part if isinstance(part, tuple) else (part, [])
        truth += [(seconds + sum(map(len, pieces)) / RATE_HZ, name) for seconds, name in bars]
        pieces.append(samples)
    return np.concatenate(pieces), truth


def excerpt(case: Case, first: float, last: float, inside: float = 0.0) -> Case:
    """Between two shares of the bars, starting and ending this far into a bar."""
    samples, truth = case
    low_s, high_s = (
        np.interp(round(share * len(truth)) + inside, range(len(truth)), [t for t, _ in truth])
        for share in (first, last)
    )
    kept = [(seconds - low_s, name) for seconds, name in truth if low_s <= seconds < high_s]
    return samples[round(low_s * RATE_HZ) : round(high_s * RATE_HZ)], kept


def faster(case: Case, semitones: float) -> Case:
    ratio = 2 ** (semitones / 12)
    return soxr.resample(case[0], RATE_HZ * ratio, RATE_HZ), [(seconds / ratio, name) for seconds, name in case[1]]


def reverberant(samples: np.ndarray, seconds: float) -> np.ndarray:
    tail = np.random.default_rng(3).normal(size=round(seconds * RATE_HZ)) * np.logspace(0, -3, round(seconds * RATE_HZ))
    tail[: RATE_HZ // 50] = 0
    size = 1 << (len(samples) + len(tail)).bit_length()
    return (
        samples
        + np.fft.irfft(np.fft.rfft(samples, size) * np.fft.rfft(tail / np.linalg.norm(tail), size))[: len(samples)]
    )


def variants(case: Case) -> dict[str, Case]:
    samples, truth = case
    level = samples.std()
    spoken = {"speech": joined(talk := speech(level), case, talk)} if shutil.which("espeak-ng") else {}
    return spoken | {
        "cut": excerpt(case, 0.25, 0.8),
        "cut-inside": excerpt(case, 0.2, 0.7, 0.5),
        "spliced": joined(excerpt(case, 0, 0.35), excerpt(case, 0.6, 0.95)),
        "transposed": faster(case, 3),
        "detuned": faster(case, -1.42),
        "reverberant": (reverberant(samples, 2.2), truth),
        "noisy": (samples + np.random.default_rng(4).normal(0, level / 3.2, len(samples)), truth),
        "applause": joined(applause(8, level), np.zeros(3 * RATE_HZ), case, applause(10, 2 * level)),
    }


def rendered(path: Path, programs: tuple[int, ...], shift: int, route: int, soundfont: str, scratch: Path) -> Case:
    edition, chance = Edition.open(path), random.Random(path.name)
    score, notes = edition.score, sounding_notes(edition.document, edition.score)
    orders = edition.routes.whole_orders()
    events, truth, now_s, drift, movement, pace, held = [], [], 1.0, 0.0, -1, 1.0, {}
    for bar in (score.bars[index] for index in orders[min(route, len(orders) - 1)]):
        if bar.movement != movement:
            movement, pace, now_s = bar.movement, chance.uniform(0.75, 1.5), now_s + 4 * (movement >= 0)
        drift = 0.8 * drift + chance.gauss(0, 0.08)
        steps_s = [bar.seconds / 4 * pace * np.exp(drift + chance.gauss(0, 0.06)) for _ in range(4)]
        steps_s[3] += 1.5 * (chance.random() < 0.03)
        edges_s = now_s + np.cumsum([0, *steps_s])
        truth.append((now_s, id_of(bar.element)))
        for note in notes[bar.index]:
            span = note.event.onset, note.event.onset + note.event.duration
            begin_s, end_s = np.interp(
                span, np.linspace(0, bar.quarters, 5), edges_s
            ) - 0.07 * note.event.grace * np.array([1, 0])
            channel = (int(note.event.staff) - 1) % len(programs)
            if note.tied and held.get((channel, note.pitch), [0])[0] > begin_s - 0.1:
                held[channel, note.pitch][0] = end_s - 0.02
                continue
            held[channel, note.pitch] = release = [max(end_s - 0.02, begin_s + 0.04), channel, note.pitch + shift, 0]
            events += [[begin_s + chance.gauss(0, 0.008), channel, note.pitch + shift, chance.randint(55, 95)], release]
        now_s = edges_s[-1]
    track, tick = (
        mido.MidiTrack(mido.Message("program_change", channel=n, program=p) for n, p in enumerate(programs)),
        0,
    )
    for seconds, channel, pitch, velocity in [*sorted(events), (now_s + 3, 0, 0, 0)]:
        track.append(
            mido.Message("note_on", channel=channel, note=pitch, velocity=velocity, time=round(seconds * 1000) - tick)
        )
        tick = round(seconds * 1000)
    mido.MidiFile(ticks_per_beat=500, tracks=[track]).save(scratch / "in.mid")
    subprocess.run(
        ["fluidsynth", "-niq", "-r", str(RATE_HZ), "-F", scratch / "out.wav", soundfont, scratch / "in.mid"], check=True
    )
    return soundfile.read(scratch / "out.wav")[0].mean(axis=1), truth


def write(folder: Path, score: Path, case: Case, sound: str) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(score, folder / "score.mei")
    soundfile.write(folder / "audio.flac", case[0] * 0.9 / np.abs(case[0]).max(), RATE_HZ)
    (folder / "truth.csv").write_text("seconds,measure_id\n" + "".join(f"{t:.3f},{name}\n" for t, name in case[1]))
    (folder / "about.json").write_text(json.dumps({"human_timing": True, "sound": sound}))


def main() -> None:
    out = Path(sys.argv[1])
    for name in (
        "asap-haydn32-1-repeat",
        "bach-fugue858-maestro",
        "bach10-04-christedubeistand",
        "borodin-notturno-rwc",
        "vienna-chopin-op10-3-p11",
    ):
        sound = json.loads((CORPUS / "align" / name / "about.json").read_text())["sound"]
        for kind, case in variants(load(name)).items():
            write(out / "derived" / f"{kind}-{name}", CORPUS / "align" / name / "score.mei", case, sound)
    for name, (file, *style) in RENDERED.items() if sys.argv[2:] else ():
        score = CORPUS / "scores" / file
        write(out / "rendered" / name, score, rendered(score, *style, sys.argv[2], out), "synthesised")


if __name__ == "__main__":
    main()
