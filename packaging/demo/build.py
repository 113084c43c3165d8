"""Writes resources/demo/. The audio needs FluidSynth and the MuseScore General SoundFont (MIT licence).

usage: packaging/run tool python packaging/demo/build.py [SOUNDFONT]

Without a SoundFont, only the MEI file is written.
"""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import mido
import numpy as np
import soundfile
from lxml import etree
from lxml.builder import ElementMaker
from minuet import ANNOTATIONS, CHORDS, SPANS, Written, bars
from perform import CLIPS, REMARKS, RING_OUT_S, STYLES, Performance, Style, perform

from player.mei.performance import END_TAG
from player.mei.xml import MEI_NAMESPACE, XML_ID, Element

FOLDER = Path(__file__).resolve().parents[2] / "resources" / "demo"
RATE_HZ = 48_000
MEI = ElementMaker(namespace=MEI_NAMESPACE, nsmap={None: MEI_NAMESPACE})


def render(style: Style, performance: Performance, soundfont: str) -> None:
    events = [(n.onset_s, n.pitch, n.velocity) for n in performance.notes]
    events += [(n.onset_s + n.length_s, n.pitch, 0) for n in performance.notes]
    track = mido.MidiTrack([mido.Message("program_change", program=style.program)])
    track.append(mido.Message("control_change", control=91, value=80))
    tick = 0
    for seconds, pitch, velocity in [*sorted(events), (performance.end_s, 0, 0)]:
        track.append(mido.Message("note_on", note=pitch, velocity=velocity, time=round(seconds * 1000) - tick))
        tick = round(seconds * 1000)
    with tempfile.TemporaryDirectory() as scratch:
        mido.MidiFile(ticks_per_beat=500, tracks=[track]).save(f"{scratch}/in.mid")
        room = ["-o", "synth.reverb.room-size=0.6", "-o", "synth.reverb.level=0.7", "-o", "synth.chorus.active=0"]
        output = ["-r", str(RATE_HZ), "-O", "float", "-F", f"{scratch}/out.wav"]
        subprocess.run(["fluidsynth", "-niq", *room, *output, soundfont, f"{scratch}/in.mid"], check=True)
        samples, _ = soundfile.read(f"{scratch}/out.wav", round(performance.end_s * RATE_HZ))
    samples *= min(0.85 / np.abs(samples).max(), 0.09 / samples.std())
    samples[-RATE_HZ:] *= np.linspace(1, 0, RATE_HZ)[:, None]
    path = FOLDER / f"{style.id}.opus"
    with soundfile.SoundFile(path, "w", RATE_HZ, 2, "OPUS", format="OGG", compression_level=0.88) as file:
        for block in np.array_split(samples, 100):
            file.write(block)


def clock(seconds: float) -> str:
    return f"00:{int(seconds // 60):02}:{seconds % 60:06.3f}"


def recording(style: Style, performance: Performance) -> Element:
    element = MEI.recording(
        {XML_ID: style.id, "label": style.label, "decls": f"#about-{style.id}", "betype": "time"},
        MEI.avFile(target=f"{style.id}.opus", mimetype="audio/ogg"),
    )
    bar_at = {round(seconds, 3): bar for seconds, bar in performance.bars}
    remark_s, _ = performance.bars[performance.index_of(*REMARKS[style.id][0])]
    for seconds, notes in performance.onsets:
        targets = [f"m{bar_at[seconds]}", *notes] if seconds in bar_at else notes
        name = {XML_ID: f"{style.id}-moment"} if seconds == round(remark_s, 3) else {}
        element.append(MEI.when(name, absolute=clock(seconds), abstype="time", data=" ".join(f"#{t}" for t in targets)))
    # Without this point, the last bar would grow and shrink with any clip that is dragged over it.
    element.append(MEI.when(absolute=clock(performance.end_s - RING_OUT_S), abstype="time", type=END_TAG))
    element.extend(clips(style, performance))
    return element


def clips(style: Style, performance: Performance) -> Iterator[Element]:
    barlines_s = [seconds for seconds, _ in performance.bars] + [performance.end_s - RING_OUT_S]
    for label, topic, (bar, time_through), bar_count in CLIPS[style.id]:
        first = performance.index_of(bar, time_through)
        extent = {"begin": clock(barlines_s[first]), "end": clock(barlines_s[first + bar_count])}
        yield MEI.clip({"label": label, "type": topic, **extent, "startid": f"#m{bar}"})


def event(note: Written, bar: int) -> Element:
    attributes = {XML_ID: note.id, "dur": note.duration.rstrip(".")} | ({"dots": "1"} if "." in note.duration else {})
    heads = []
    for name in note.pitches:
        head = {"pname": name[0], "oct": name[-1]}
        if "#" in name:
            head["accid" if name[0] == "c" and note.id != "n20r3" else "accid.ges"] = "s"
        elif name[0] == "c" and bar == 24:
            head["accid"] = "n"
        heads.append(head)
    if len(heads) == 1:
        return MEI.note(attributes | heads[0] | ({"grace": "acc", "stem.dir": "up"} if note.grace else {}))
    return MEI.chord(attributes, *map(MEI.note, heads)) if heads else MEI.rest(attributes)


def measure(number: int) -> Element:
    barlines = {16: {"right": "rptend"}, 17: {"left": "rptstart"}, 32: {"right": "rptend"}}.get(number, {})
    element = MEI.measure({XML_ID: f"m{number}", "n": str(number)} | barlines)
    for staff, hand in enumerate("rl", 1):
        layer, beam = MEI.layer(n="1"), None
        for note in bars(hand)[number]:
            if note.quarters != 0.5:
                beam = None
            elif beam is None:
                layer.append(beam := MEI.beam())
            (layer if beam is None else beam).append(event(note, number))
        element.append(MEI.staff(layer, n=str(staff)))
    element.extend(MEI.mordent(startid=f"#{n.id}", staff="1", form="lower") for n in bars("r")[number] if n.mordent)
    element.extend(analysis(number))
    return element


def analysis(number: int) -> Iterator[Element]:
    for beat, label in enumerate(CHORDS.get(number, "").split(), 1):
        if label != "-":
            yield MEI.harm(label, staff="2", tstamp=str(beat), place="below")
    for layer, label, (bar, beat), (last_bar, end_beat) in SPANS:
        if bar == number:
            extent = {"tstamp": str(beat), "tstamp2": f"{last_bar - bar}m+{end_beat}"}
            yield MEI.annot({"type": layer, "label": label} | extent | ({"staff": "1"} if layer == "motif" else {}))
    for bar, beat, kind, marked, text in ANNOTATIONS:
        if bar == number:
            place = {"tstamp": str(beat), "staff": "1", "plist": " ".join(f"#n{name}" for name in marked.split())}
            runs = (MEI.rend(run, fontstyle="italic") if n % 2 else run for n, run in enumerate(text.split("*")))
            yield MEI.annot({XML_ID: f"annot{bar}", "type": kind, "resp": "#authors"} | place, MEI.p(*runs))
    for name, ((bar, _), topic, text) in REMARKS.items():
        if bar == number:
            attributes = {XML_ID: f"{name}-remark", "type": topic, "resp": "#authors", "when": f"#{name}-moment"}
            yield MEI.annot(attributes, MEI.p(text))


def document(performances: list[Performance]) -> Element:
    title = MEI.titleStmt(
        MEI.title("Minuet in G major"),
        MEI.composer("Christian Petzold"),
        MEI.respStmt(MEI.corpName({XML_ID: "authors", "role": "encoder"}, "mei-player")),
    )
    origin = "BWV Anh. 114, from the 1725 Notebook for Anna Magdalena Bach. The music is in the public domain. "
    origin += "The encoding and analysis are model-written and were not collated with the manuscript."
    notes = [MEI.annot(origin), *(MEI.annot({XML_ID: f"about-{s.id}"}, s.description) for s in STYLES)]
    staves = [
        MEI.staffDef({"n": n, "lines": "5", "clef.shape": shape, "clef.line": line})
        for n, shape, line in (("1", "G", "2"), ("2", "F", "4"))
    ]
    definition = MEI.scoreDef(
        {"meter.count": "3", "meter.unit": "4", "keysig": "1s", "midi.bpm": "120"},
        MEI.staffGrp({"symbol": "brace", "bar.thru": "true"}, *staves),
    )
    return MEI.mei(
        {"meiversion": "5.1"},
        MEI.meiHead(MEI.fileDesc(title, MEI.pubStmt(), MEI.notesStmt(*notes))),
        MEI.music(
            *(MEI.performance(recording(*pair)) for pair in zip(STYLES, performances, strict=True)),
            MEI.body(MEI.mdiv(MEI.score(definition, MEI.section(*map(measure, range(1, 33)))))),
        ),
    )


def main() -> None:
    performances = [perform(style) for style in STYLES]
    if sys.argv[1:]:
        for style, performance in zip(STYLES, performances, strict=True):
            render(style, performance, sys.argv[1])
    text = etree.tostring(document(performances), encoding="UTF-8", xml_declaration=True, pretty_print=True)
    (FOLDER / "minuet.mei").write_bytes(text)


if __name__ == "__main__":
    main()
