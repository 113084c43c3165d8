"""Any sequence of edits leaves no cache stale and survives saving, and undoing it gives back the bytes."""

import dataclasses
import os
import random
import re
from contextlib import suppress

import numpy as np
import pytest
from lxml import etree

import player
from player.editing import printed_bars
from player.editing.annotations import AnnotationFields, edit_annotation
from player.mei.richtext import StyledText, TextStyle, tidy
from player.mei.writer import write_document
from player.project.edition import Edition
from player.project.inspect_report import describe
from player.score.analysis import CHORDS_LAYER, MARKERS_LAYER
from player.sync.band_colours import band_colour
from player.sync.moments import markers_at_moments
from tests.builders import CORPUS, bars, mei, needs_corpus, points, recording, write_silence
from tests.editing import corrections
from tests.printed import zoned
from tests.validity import needs_jing, schema_errors

pytestmark = pytest.mark.slow

WORDS = ["Thème", "a & b", "<i>", 'say "so"', "it's", "日本", "  two  words ", "𝄞", "x\x07y"]
STYLES = [TextStyle(), TextStyle(italic=True), TextStyle(True, True, "https://example.org/?a=1&b=2")]
ANNOTATIONS = {2: '<annot xml:id="old" when="#a"><p>Very <rend fontstyle="italic">soft</rend> here</p></annot>'}
MODERN = """
  <avFile target="a.wav"/> <!-- the master -->
  <when xml:id='a' absolute='00:00:01.5'   data='#m1' />
  <when xml:id="b" interval="50" inttype="smpte-25" since="#a"/>
  <when xml:id="c" absolute="9000ms" abstype="smil" data="#m3n2"/>
  <when xml:id="d" absolute="00:00:11"/>
  <!-- sections -->
  <clip begin="00:00:01" end="00:00:09" label="A" startid="#m1"></clip>
  <clip begin="225" end="500" betype="smpte-25"><when xml:id="e" absolute="300"/></clip>
"""
OLD_TIMELINE = """<timeline origin="a" avref="av"><when xml:id="a" absolute="00:00:01"/>
<when xml:id="d" interval="00:00:02" inttype="time"/></timeline>"""


def starting_file(version):
    section = bars(1, 8, {4: 'right="rptend"', 6: 'when="#d"'}, ANNOTATIONS).replace('xml:id="m7" ', "")
    if version == "2013":
        content = recording('<avFile xml:id="av" target="a.wav"/><clip begin="00:00:01" end="00:00:09"/>')
        return mei(section, content, version=version, before=OLD_TIMELINE)
    return mei(section, recording(MODERN), version=version)


def edit_at_random(piece, chance, audio):
    def time():
        return round(chance.uniform(0, 25), 3)

    def word():
        return chance.choice(WORDS)

    def place():
        bar, note = chance.choice(piece.bars), f"m{chance.randint(1, 8)}n2"
        return chance.choice([bar, note]) if piece._edition.score.has_notes else bar

    def where():
        return chance.choice([place(), (chance.choice(piece.bars), chance.choice([1, 2, 3.5, 5]))])

    one = chance.choice(piece.recordings or [piece.add_recording(audio)])
    edits = [
        lambda: one.add_clip(*sorted((time(), time())), word()),
        lambda: one.add_point(time(), [place()] * chance.randint(0, 1)),
        lambda: one.add_point(time(), place(), word()),
        lambda: one.annotate(time(), word(), type=chance.choice(["", "a b"]), author=chance.choice(["", word()])),
        lambda: piece.annotate([place(), place()], word()),
        lambda: piece.add_span(
            where(), where(), word(), layer=chance.choice(["form", "motif", "my own", "My Own", "रूप", "secțiune"])
        ),
        lambda: piece.add_span(piece.bars[chance.randint(0, 3)], where(), word(), staves=[1] * chance.randint(0, 1)),
        lambda: piece.add_chord(where(), chance.choice(["V65", word()])),
        lambda: chance.choice([one.clips_to_spans, one.spans_to_clips])(),
        lambda: chance.choice([piece.undo, piece.redo])(),
        lambda: chance.choice([lambda: piece.add_recording(audio, word()), one.delete, lambda: one.add_take(audio)])(),
    ]
    if clips := one.clips:
        clip = chance.choice(clips)
        edits += [
            lambda: clip.move(**{chance.choice(["begin", "end"]): time()}),
            lambda: clip.split(time()),
            lambda: clip.merge(chance.choice(clips)),
            lambda: clip.link(chance.choice([None, place()])),
            lambda: setattr(clip, chance.choice(["label", "type"]), word()),
            clip.delete,
        ]
    if whens := one.points:
        point = chance.choice(whens)
        edits += [
            lambda: point.move(time()),
            lambda: point.link(place()),
            lambda: point.make_relative(chance.choice(whens)),
        ]
        edits += [point.delete]
    if annotations := piece.annotations:
        annotation = chance.choice(annotations)
        edits += [lambda: annotation.edit(f"{annotation.text[3:]} {word()}", author=word()), annotation.delete]
        runs = [StyledText(word() + n * " ", chance.choice(STYLES)) for n in (1, 1, 0)]
        wording = AnnotationFields("".join(run.text for run in runs), annotation.type, "", (tidy(runs),))
        edits += [lambda: edit_annotation(piece._edition, annotation._element, wording)]
    if spans := piece.spans:
        span = chance.choice(spans)
        edits += [
            lambda: span.move(**{chance.choice(["start", "end"]): where()}),
            lambda: span.split(where()),
            lambda: span.merge(chance.choice(spans)),
            lambda: setattr(span, chance.choice(["label", "layer"]), word()),
        ]
    if chords := piece.chords:
        edits += [lambda: setattr(chance.choice(chords), "text", chance.choice(["", "Bb", word()]))]
    with suppress(player.PlayerError):
        chance.choice(edits)()


def timelines(edition):
    report = describe(edition, edition.choose(None), [])
    return report["recordings"], report["spans"], report["chords"], [one.annotation.rich for one in edition.annotations]


def edited_copy(tmp_path, data, seed):
    audio, path = write_silence(tmp_path / "a.wav", 26), tmp_path / f"{seed}.mei"
    path.write_bytes(data)
    piece, chance = player.open(path), random.Random(seed)
    for _ in range(60):
        edit_at_random(piece, chance, audio)
        if chance.random() < 0.1:
            piece.save()
    piece.save()
    return piece, path


@pytest.mark.parametrize("seed", range(40))
def test_edits_survive_saving_and_undoing_restores_the_bytes(tmp_path, seed):
    text = starting_file(["5.1", "2013", "3.0.0", "4.0.1"][seed % 4])
    encoding, newline = [("utf-8", "\n"), ("utf-16", "\r\n"), ("iso-8859-1", "\r\n")][seed % 3]
    data = text.replace("UTF-8", encoding).replace("\n", newline).encode(encoding)
    piece, path = edited_copy(tmp_path, data, seed)
    reopened = Edition.open(path)
    assert timelines(reopened) == timelines(piece._edition)
    assert [
        problem.message
        for problem in reopened.problems
        if "not exist" in problem.message or problem.severity == "error"
    ] == []
    assert path.read_bytes() != data
    for _ in range(100):
        piece.undo()
    piece.save()
    assert path.read_bytes() == data


@needs_jing
@pytest.mark.parametrize("version", ["2013", "3.0.0", "4.0.1", "5.1"])
def test_what_was_valid_stays_valid(tmp_path, write, version):
    data = starting_file(version).encode()
    bare = mei(version=version).encode()
    edited = [edited_copy(tmp_path, bare if seed % 3 == 0 else data, seed)[1] for seed in range(100, 115)]
    assert schema_errors(version, write(data), *edited) == []


def scan_file(seed, version):
    """Twelve analysed and timed bars on two pages. Every other one states no meter."""
    chords = '<harm staff="1" tstamp="1">I</harm><harm staff="1" tstamp="3">V</harm>'
    marks = dict.fromkeys((1, 2, 4, 5, 6, 9, 12), chords)
    marks[1] += '<annot type="form" label="A" startid="#m1" endid="#m4"/>'
    marks[3] = '<annot>Bar</annot><annot type="motif" label="x" tstamp="3" tstamp2="1m+2"/>'
    marks[5] += '<annot type="form" label="B" startid="#m5" endid="#m8"/><annot plist="#m5 #m6">Two bars</annot>'
    marks[6] += '<annot type="cadence" label="HC" tstamp="3" tstamp2="0m+5"/><annot tstamp="2">Beat</annot>'
    clip = '<clip begin="00:00:10" end="00:00:14" startid="#m6"/>'
    times = points(*((f"00:00:{2 * n:02}", f"m{n + 1}") for n in range(12))) if version != "2013" else ""
    text = zoned(12, recording(times + clip), marks, version)
    return re.sub(r' meter\.\w+="\w+"', "", text) if seed % 2 else text


def correct_at_random(edition, chance):
    """Makes one correction, and checks that it, its undoing and its redoing leave everything in its place."""
    is_barline = chance.random() < 0.5
    edits = (corrections.barline_corrections if is_barline else corrections.other_corrections)(edition, chance)
    before, latest = corrections.spots(edition), edition.history.latest
    with suppress(player.PlayerError):
        chance.choice(edits)()
    if edition.history.latest is latest:
        assert corrections.spots(edition) == before
        return
    edition.settle()
    after = corrections.spots(edition)
    if is_barline:
        corrections.assert_on_the_same_spots(edition, before, after)
    else:
        corrections.assert_in_the_same_bars(edition, before, after)
    edition.history.undo()
    assert corrections.spots(edition) == before
    edition.history.redo()
    assert corrections.spots(edition) == after


def corrected_copy(tmp_path, data, seed):
    audio, path = write_silence(tmp_path / "a.wav", 26), tmp_path / f"{seed}.mei"
    path.write_bytes(data)
    piece, chance = player.open(path), random.Random(seed)
    for _ in range(25):
        if len(piece.bars) < 4:
            break
        edit_at_random(piece, chance, audio)
        piece._edition.settle()
        correct_at_random(piece._edition, chance)
    piece.save()
    return piece, path


def spots_without_elements(edition):
    return sorted((kind, spot.position, spot.x) for (_, kind), spot in corrections.spots(edition).items())


@pytest.mark.parametrize("seed", range(int(os.environ.get("CORRECTION_SEEDS", "24"))))
def test_everything_keeps_its_place_on_the_page_through_corrections_of_bars(tmp_path, seed):
    data = scan_file(seed, ["5.1", "3.0.0", "4.0.1", "2013"][seed // 2 % 4]).encode()
    piece, path = corrected_copy(tmp_path, data, seed)
    reopened = Edition.open(path)
    assert spots_without_elements(reopened) == spots_without_elements(piece._edition)
    assert timelines(reopened) == timelines(piece._edition)
    assert [one.message for one in reopened.problems if re.search("not exist|its end is not", one.message)] == []
    while piece._edition.history.done:
        piece.undo()
    piece.save()
    assert path.read_bytes() == data


@needs_jing
@pytest.mark.parametrize("version", ["2013", "3.0.0", "4.0.1", "5.0", "5.1"])
def test_a_corrected_scan_stays_valid(tmp_path, write, version):
    corrected = [corrected_copy(tmp_path, scan_file(seed, version).encode(), seed)[1] for seed in range(100, 106)]
    assert schema_errors(version, write(scan_file(0, version)), *corrected) == []


def comparable(value, numbers):
    """Returns a value as lists and dicts, with each element replaced by its number in the document."""
    if etree.iselement(value):
        return numbers.get(value, "an element that is no longer in the document")
    if isinstance(value, np.ndarray):
        return value.tolist()
    if dataclasses.is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    elif hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, dict):
        if "marked" in value:
            value = value | {"marked": [numbers.get(key, key) for key in value["marked"]]}
        return {name: comparable(item, numbers) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [comparable(item, numbers) for item in value]
    return value


def everything_derived(edition):
    """Returns all that an edition works out from its document. Asking for it fills every cache."""
    elements = [recording.element for recording in edition.recordings]
    timelines = [*edition.timelines, edition.as_written]
    score_maps = [*map(edition.score_map, elements), *(timeline.score_map for timeline in timelines)]
    # That a bar has moved away from its clip is remembered from before the edit, and is in no file.
    strayed = tuple(
        one.complaint(edition.score) for timeline in edition.timelines for one in edition.strayed_clips(timeline)
    )
    derived = {
        "title": [edition.title, edition.composer],
        "bars": [dataclasses.replace(bar, key="", events=[], controls=[]) for bar in edition.score.bars],
        "places of the bars": [edition.score.places[bar.element] for bar in edition.score.bars],
        "ways through the movements": [movement.orders for movement in edition.score.movements],
        "playing order": edition.score.order,
        "recordings": edition.recordings,
        "timelines": [(one.name, one.recording, one.end_s, one.all_bands, one.span_lanes) for one in timelines],
        # Points at the same time and place may come in either order.
        "point tables": [sorted(one.table.rows.tolist()) for one in edition.timelines],
        "score maps": [(one.passes, one.anchors) for one in score_maps],
        "ends of the music": [edition.recording_cache.music_ends(element) for element in elements],
        "cues": [one.cues for one in timelines],
        "annotations": edition.annotations,
        "spans": edition.spans,
        "chords": edition.chords,
        "analyses": [(one.analysis.spans, one.analysis.chords, one.analysis.markers) for one in timelines],
        "markers at moments": [markers_at_moments(one.analysis.markers, one) for one in timelines],
        "colours": [[band_colour(one, band) for band in one.all_bands] for one in timelines],
        "elements by tag": [edition.document.all_named(tag) for tag in ("annot", "harm", "when", "avFile", "measure")],
        "facsimiles": edition.facsimiles,
        "linked files": edition.files.all(),
        # Lines are left out: an open edition counts them in the file as it was read.
        "problems": sorted(
            (one.severity, one.message) for one in edition.problems if not one.message.endswith(strayed)
        ),
    }
    numbers = {element: number for number, element in enumerate(edition.document.root.iter(etree.Element))}
    # An element that had no id when it was read keeps the engraving key that it got then.
    numbers |= {key: number for element, number in numbers.items() if (key := edition.document.key(element))}
    return comparable(derived, numbers)


def assert_no_cache_is_stale(edition):
    """Compares an edited edition with one that is read from what it would save."""
    copy = edition.document.path.with_name("fresh.mei")
    copy.write_bytes(write_document(edition.history))
    fresh = Edition.open(copy)
    for layer in edition.timeline_cache.hidden_layers:
        fresh.hide_layer(layer, True)
    expected = everything_derived(fresh)
    for name, found in everything_derived(edition).items():
        assert found == expected[name], f"the {name} are stale"


def toggle_a_layer(edition, chance):
    layer = chance.choice(["form", "motif", CHORDS_LAYER, MARKERS_LAYER])
    edition.hide_layer(layer, layer not in edition.timeline_cache.hidden_layers)


@pytest.mark.parametrize("seed", range(int(os.environ.get("CACHE_SEEDS", "8"))))
def test_no_edit_leaves_a_cache_stale(tmp_path, write, seed):
    audio = write_silence(tmp_path / "a.wav", 26)
    piece = player.open(write(starting_file(["5.1", "2013", "3.0.0", "4.0.1"][seed % 4])))
    edition = piece._edition
    chance = random.Random(seed)
    for _ in range(50):
        edit_at_random(piece, chance, audio)
        assert_no_cache_is_stale(edition)
        if chance.random() < 0.2:
            chance.choice([edition.settle, piece.undo, piece.save, lambda: toggle_a_layer(edition, chance)])()
            assert_no_cache_is_stale(edition)


@pytest.mark.parametrize("seed", range(int(os.environ.get("CACHE_SEEDS", "8"))))
def test_no_correction_of_bars_leaves_a_cache_stale(tmp_path, write, seed):
    audio = write_silence(tmp_path / "a.wav", 26)
    piece = player.open(write(scan_file(seed, ["5.1", "3.0.0", "4.0.1", "2013"][seed // 2 % 4])))
    edition = piece._edition
    chance = random.Random(seed)
    for _ in range(15):
        if len(piece.bars) < 4:
            break
        edit_at_random(piece, chance, audio)
        assert_no_cache_is_stale(edition)
        choices = chance.choice([corrections.barline_corrections, corrections.other_corrections])(edition, chance)
        with suppress(player.PlayerError):
            chance.choice([*choices, piece.undo])()
        assert_no_cache_is_stale(edition)


@pytest.mark.parametrize("seed", range(int(os.environ.get("CACHE_SEEDS", "4"))))
def test_corrections_in_a_book_of_movements_leave_no_cache_stale(write, seed):
    edition = Edition.open(write(zoned(24)))
    for bar in (18, 12, 6):
        printed_bars.start_movement(edition, edition.score.bars[bar].element)
    chance = random.Random(seed)
    for _ in range(25):
        if len(edition.score.bars) < 4:
            break
        choices = chance.choice([corrections.barline_corrections, corrections.other_corrections])(edition, chance)
        with suppress(player.PlayerError):
            chance.choice(choices)()
        for step in (None, edition.history.undo, edition.history.redo):
            if step:
                step()
            assert_no_cache_is_stale(edition)


def test_redoing_the_move_of_a_file_into_a_take_leaves_no_cache_stale(tmp_path, write):
    audio = write_silence(tmp_path / "a.wav", 2)
    piece = player.open(write(mei(None, recording('<avFile target="a.wav"/>'))))
    piece.recordings[0].add_take(audio)
    for step in (piece.undo, piece.redo, piece.undo):
        step()
        assert_no_cache_is_stale(piece._edition)


@needs_corpus
def test_every_corpus_file_saves_to_the_same_bytes_even_after_an_undone_edit(tmp_path):
    paths = [path for folder in ("ready", "scores", "performance") for path in (CORPUS / folder).glob("*.[mx][em][il]")]
    for count, path in enumerate(paths + sorted(CORPUS.glob("align/*/score.mei"))):
        data = path.read_bytes()
        if count % 3 == 1:
            data = data.decode().replace("UTF-8", "UTF-16", 1).replace("\n", "\r\n").encode("utf-16")
        (copy := tmp_path / "copy.mei").write_bytes(data)
        piece = player.open(copy)
        with piece.step("Try"):
            piece.add_recording().add_clip(1, 2)
        piece.undo()
        piece.save()
        assert copy.read_bytes() == data, path
