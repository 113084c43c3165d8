"""Derives harder alignment cases from the corpus, in the layout of its align/ folder.

usage: python -m benchmarks.alignment_cases FOLDER [SOUNDFONT]
With espeak-ng, it adds cases with speech.
With a SoundFont and FluidSynth, it also renders scores for other instruments, with random rubato and fermatas.
No parameter may be chosen on the sets whose names begin with "held-out".
"""

import csv
import io
import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import soundfile
import soxr

import player
from benchmarks.alignment_rendered import CHORUS, RATE_HZ, Case, Style, rendered
from player.audio.readers import open_reader
from tests.builders import CORPUS

# Each with the recording that stands for unrelated music.
TUNING = {
    "asap-haydn32-1-repeat": "bach-fugue858-maestro",
    "bach-fugue858-maestro": "asap-haydn32-1-repeat",
    "bach10-04-christedubeistand": "bach10-02-achliebenchristen",
    "borodin-notturno-rwc": "bach10-04-christedubeistand",
    "vienna-chopin-op10-3-p11": "asap-chopin-ballade4",
}
SHORT = {
    "bach10-01-achgottundherr": "bach10-03-christederdubist",
    "bach10-03-christederdubist": "bach10-05-dienacht",
    "bach10-05-dienacht": "bach10-01-achgottundherr",
}
HELD_OUT = {
    "asap-haydn32-1-norepeat": "vienna-chopin-op10-3-p01",
    "bach-bwv1002-6-garner": "borodin-notturno-rwc",
    "bach10-02-achliebenchristen": "bach10-05-dienacht",
    "vienna-chopin-op10-3-p01": "asap-haydn32-1-norepeat",
}
RENDERED = {
    "aria": ("v2_Handel_Arie.mei", Style((53, 48, 48, 48, 43), (-200,))),
    "song": ("v50_Schubert_Lindenbaum.mei", Style((52, 0, 0), (-300,))),
    "band": ("v2_Ponchielli_LarrivoDelRe.mei", Style((71, 71, 56, 60, 57, 58))),
    "rag": ("v4_Joplin_Maple_leaf_Rag.mei", Style((0,), route=5)),
    "quintet": ("v3_Mozart_Quintett.mei", Style((71, 40, 40, 41, 42))),
    "orchestra": ("v51_Beethoven_Hymn_to_joy.mei", Style((52, 52, 73, 68, 71, 60, 48, 48))),
    "bagatelle": ("x_Beethoven_Op119_3_expansion_dacapo.mei", Style((0,))),
    "concerto": ("v51_Vivaldi_mdivs_annot.mei", Style((40, 48, 48, 48, 6), (-100,))),
    "quartet": ("v51_Beethoven_Op18_No1.mei", Style((40, 40, 41, 42), route=2)),
}
TUNING_ENDINGS, HELD_OUT_ENDINGS = ("aria", "song", "orchestra"), ("band", "quintet", "bagatelle")
KEYS_CENTS = (-215, 330, -60, 0)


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


def in_key_of(samples: np.ndarray, model: np.ndarray) -> np.ndarray:
    """Transposed to share as many pitch classes as it can, and as loud."""

    def classes(sound: np.ndarray) -> np.ndarray:
        sound = sound[: 30 * RATE_HZ]
        hertz = np.fft.rfftfreq(len(sound), 1 / RATE_HZ)
        heard = (hertz > 100) & (hertz < 2000)
        return np.bincount(
            np.rint(12 * np.log2(hertz[heard] / 440)).astype(int) % 12, abs(np.fft.rfft(sound)[heard]) ** 2
        )

    own, wanted = classes(samples), classes(model)
    shift = max(range(-6, 6), key=lambda shift: np.roll(own, shift) @ wanted)
    return faster((samples, []), shift)[0] * model.std() / samples.std()


def endings(case: Case, other: Case) -> dict[str, Case]:
    unrelated, gap = in_key_of(other[0][: 45 * RATE_HZ], case[0]), np.zeros(RATE_HZ)

    def ringing(one: Case) -> Case:
        return reverberant(np.concatenate([one[0], np.zeros(8 * RATE_HZ)]), 6), one[1]

    return {
        "followed": joined(case, gap, unrelated),
        "preceded": joined(unrelated, gap, case),
        "cut-followed": joined(excerpt(case, 0, 0.6, 0.7), gap, unrelated),
        "ringing": ringing(case),
        "cut-ringing": ringing(excerpt(case, 0, 0.6, 0.4)),
    }


def write(folder: Path, score: Path, case: Case, sound: str) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(score, folder / "score.mei")
    soundfile.write(folder / "audio.flac", case[0] * 0.9 / np.abs(case[0]).max(), RATE_HZ)
    (folder / "truth.csv").write_text("seconds,measure_id\n" + "".join(f"{t:.3f},{name}\n" for t, name in case[1]))
    (folder / "about.json").write_text(json.dumps({"human_timing": True, "sound": sound}))


def derive(out: Path, prefix: str, names: dict[str, str]) -> None:
    for name, other in names.items():
        case, folder = load(name), CORPUS / "align" / name
        sound = json.loads((folder / "about.json").read_text())["sound"]
        for group, cases in (("derived", variants(case)), ("endings", endings(case, load(other)))):
            for kind, one in cases.items():
                write(out / f"{prefix}{group}" / f"{kind}-{name}", folder / "score.mei", one, sound)


def render(out: Path, soundfont: str) -> None:
    def add(group: str, name: str, score: Path, style: Style) -> None:
        write(out / group / name, score, rendered(score, style, soundfont, out), "synthesised")

    (out / "chorus.abc").write_text(CHORUS)
    player.open(out / "chorus.abc").save(out / "chorus.mei")
    for name, programs in (("choir", (52, 52, 52)), ("strings", (52, 48, 48)), ("organ", (19,))):
        add("endings", f"adagio-chorus-{name}", out / "chorus.mei", Style(programs, ending="adagio"))
    for name, (file, style) in RENDERED.items():
        score = CORPUS / "scores" / file
        add("rendered", name, score, style)
        group = "endings" if name in TUNING_ENDINGS else "held-out-endings"
        for ending in ("adagio", "cadenza") if name in TUNING_ENDINGS + HELD_OUT_ENDINGS else ():
            add(group, f"{ending}-{name}", score, style._replace(ending=ending))
        if name == "concerto":
            add("endings", "keys-concerto", score, style._replace(cents=KEYS_CENTS))


def main() -> None:
    out = Path(sys.argv[1])
    derive(out, "", TUNING)
    derive(out, "short-", SHORT)
    derive(out, "held-out-", HELD_OUT)
    if sys.argv[2:]:
        render(out, sys.argv[2])


if __name__ == "__main__":
    main()
