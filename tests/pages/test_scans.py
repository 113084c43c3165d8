"""PDFs and pictures as scores: converting, refusing, aligning, and adding them to notes."""

import json
import re
import shutil
import struct
import zlib

import numpy as np
import pypdfium2
import pytest
from PIL import Image

import player
from player.base import processes
from player.base.assets import DEMO
from player.base.problems import PlayerError
from player.base.progress import CancelledError, no_progress
from player.cli import main
from player.editing import facsimiles, zones
from player.editing import printed_bars as bar_edits
from player.mei.writer import write_document
from player.omr.page_reader import PageReader
from player.omr.recognition_cache import recognise_pages
from player.pages import page_decoder
from player.pages.model import WHOLE_PAGE, PageSource
from player.project.edition import Edition
from player.project.loading import load_pages
from player.project.scans import in_page_order
from tests.builders import bars, mei
from tests.printed import blank_picture, minuet_text, picture_of, print_score, zoned
from tests.validity import needs_jing, schema_errors

MINUET = Edition.open(DEMO)


def truth(number):
    return [(one.bar, one.begin_s) for one in MINUET.timelines[number].score_map.passes]


def audio(number):
    return MINUET.timelines[number].takes[0].media.path


def assert_follows(recording, number, within_s=0.15):
    assert [played.bar.position for played in recording.bars] == [bar for bar, _ in truth(number)]
    errors_s = [abs(played.time - seconds) for played, (_, seconds) in zip(recording.bars, truth(number), strict=True)]
    assert np.percentile(errors_s, 90) < within_s


@pytest.mark.parametrize("number", [0, 1])
def test_a_recording_is_followed_on_the_page_through_its_repeats(minuet_pdf, number):
    recording = player.open(minuet_pdf).add_recording(audio(number))
    recording.align()
    assert_follows(recording, number)


def test_repeats_whose_signs_were_read_as_double_barlines_are_still_followed(minuet_pdf):
    piece = player.open(minuet_pdf)
    for measure in [bar.element for bar in piece._edition.score.bars]:
        bar_edits.set_repeat_start(piece._edition, measure, False)
        if measure.get("right") == "rptend":
            bar_edits.set_barline(piece._edition, measure, "dbl")
    recording = piece.add_recording(audio(0))
    recording.align()
    assert_follows(recording, 0)


def test_the_pages_of_another_piece_are_refused(tmp_path, qapp):
    other = print_score(mei(bars(1, 30)), tmp_path / "other.pdf")
    with pytest.raises(PlayerError, match="does not seem to be of these pages"):
        player.open(other).add_recording(audio(0)).align()
    with pytest.raises(PlayerError, match="do not seem to show this score"):
        facsimiles.pair_pages(MINUET.score, [other], no_progress)


def test_where_nothing_can_be_read_a_tapped_recording_is_the_model(write):
    piece = player.open(write(zoned(len(MINUET.score.bars))))
    second = piece.add_recording(audio(1))
    with pytest.raises(PlayerError, match="tap along with one recording"):
        second.align()
    tapped = piece.add_recording(audio(0))
    for bar, seconds in truth(0):
        tapped.add_point(seconds, piece.bars[bar])
    second.align()
    assert_follows(second, 1)


def test_convert_writes_one_file_for_several_pictures_and_leaves_them_alone(minuet_pdf, tmp_path, capsys):
    cover, page = blank_picture(tmp_path / "scan 9.jpg"), tmp_path / "scan 10.tif"
    picture_of(minuet_pdf).save(page, save_all=True, append_images=[Image.new("L", (300, 400), 255)])
    before = page.read_bytes()
    assert in_page_order([page, cover]) == [cover, page]
    assert main(["convert", str(cover), str(page), "-o", str(tmp_path / "out.mei")]) == 0
    capsys.readouterr()
    main(["inspect", str(tmp_path / "out.mei"), "--json"])
    report = json.loads(capsys.readouterr().out)
    assert [len(one["bars"]) for one in report["pages"]] == [0, len(MINUET.score.bars), 0]
    assert (report["title"], report["problems"], page.read_bytes()) == ("scan", [], before)
    assert main(["convert", str(cover), "-o", str(page)]) == 1


def test_convert_takes_other_scores_but_only_one(write, tmp_path, capsys):
    tune = write("X:1\nM:2/4\nL:1/4\nK:C\nCD|EF|]\n", "tune.abc")
    assert main(["convert", str(tune), "-o", str(tmp_path / "tune.mei")]) == 0
    assert len(Edition.open(tmp_path / "tune.mei").score.bars) == 2
    assert main(["convert", str(tune), str(DEMO), "-o", str(tmp_path / "both.mei")]) == 1
    assert "only one score" in capsys.readouterr().err
    assert main(["convert", str(tune), "-o", str(write(DEMO.read_bytes(), "work.mei"))]) == 1
    assert (tmp_path / "work.mei").read_bytes() == DEMO.read_bytes()


@needs_jing
def test_new_files_are_valid(minuet_pdf, tmp_path, write):
    blank, notes = blank_picture(tmp_path / "R&B (1).png"), write(minuet_text())
    outputs = [tmp_path / f"{name}.mei" for name in ("aligned", "blank", "added")]
    assert main(["align", str(minuet_pdf), str(audio(0)), "-o", str(outputs[0])]) == 0
    assert main(["convert", str(blank), "-o", str(outputs[1])]) == 0
    assert main(["convert", str(notes), str(minuet_pdf), "-o", str(outputs[2])]) == 0
    assert schema_errors("5.1", *outputs) == []


def transparent(page):
    clear = Image.new("RGBA", page.size)
    clear.putalpha(page.point(lambda value: 255 - value))
    return clear


def sideways(path, page, **options):
    exif = Image.Exif()
    exif[0x0112] = 6
    page.transpose(Image.Transpose.ROTATE_90).save(path, exif=exif, **options)


FORMS = {
    "transparent.png": lambda path, page: transparent(page).save(path),
    "sixteen bits.png": lambda path, page: Image.fromarray(np.asarray(page).astype(np.uint16) * 257).save(path),
    "fax.tif": lambda path, page: page.point(lambda v: 255 * (v > 190)).convert("1").save(path, compression="group4"),
    "cmyk.jpg": lambda path, page: page.convert("CMYK").save(path),
    "from a phone.jpg": lambda path, page: sideways(path, page, quality=90),
    "turned by its scanner.tif": sideways,
    "misnamed.pdf": lambda path, page: page.save(path, "PNG"),
}


@pytest.mark.parametrize("name", FORMS)
def test_every_form_of_picture_reads_alike(minuet_pdf, tmp_path, name):
    FORMS[name](tmp_path / name, picture_of(minuet_pdf))
    edition = Edition.open(tmp_path / name)
    assert edition.score.order == MINUET.score.order
    assert edition.facsimiles[0].surfaces[0].aspect == pytest.approx(
        picture_of(minuet_pdf).height / picture_of(minuet_pdf).width
    )


def huge_png():
    header = b"IHDR" + struct.pack(">IIBBBBB", 30_000, 40_000, 8, 0, 0, 0, 0)
    return b"\x89PNG\r\n\x1a\n\0\0\0\x0d" + header + struct.pack(">I", zlib.crc32(header)) + b"\0\0\0\0IDAT\0\0\0\0"


LOCKED = (
    b"%PDF-1.4\n1 0 obj<</Type/Catalog/Pages 2 0 R>>endobj\n2 0 obj<</Type/Pages/Kids[3 0 R]/Count 1>>endobj\n"
    b"3 0 obj<</Type/Page/Parent 2 0 R/MediaBox[0 0 99 99]>>endobj\n"
    b"4 0 obj<</Filter/Standard/V 1/R 2/P -4/O(" + b"o" * 32 + b")/U(" + b"u" * 32 + b")>>endobj\n"
    b"trailer<</Root 1 0 R/Encrypt 4 0 R/ID[(a)(a)]>>\n%%EOF"
)


@pytest.mark.parametrize(
    ("content", "name", "cause"),
    [
        (LOCKED, "a.pdf", "locked with a password"),
        (b"%PDF-1.7\n1 0 obj", "a.pdf", "damaged or incomplete"),
        (b"", "a.pdf", "empty"),
        (b"words", "a.pdf", "it is a text file, not a PDF"),
        (huge_png(), "a.png", "30,000 × 40,000 pixels is past the limit of 200 million"),
        (b"\0\0\0\x18ftypheic" + bytes(40), "a.heic", "save it as PNG, JPEG or TIFF"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_cannot_be_shown_is_refused_with_the_cause(write, content, name, cause):
    with pytest.raises(PlayerError, match=cause):
        Edition.open(write(content, name))


def test_too_many_pages_are_refused(tmp_path):
    with pypdfium2.PdfDocument.new() as book:
        for _ in range(1001):
            book.new_page(10, 10)
        book.save(tmp_path / "book.pdf")
    with pytest.raises(PlayerError, match="1,001 pages, and the limit is 1,000"):
        Edition.open(tmp_path / "book.pdf")


def test_a_page_without_staves_or_cut_short_opens_with_a_warning(minuet_pdf, tmp_path):
    assert "no staves were found" in Edition.open(blank_picture(tmp_path / "photo.jpg")).problems[0].message
    picture_of(minuet_pdf).save(path := tmp_path / "cut.png")
    path.write_bytes(path.read_bytes()[:9000])
    problems = load_pages([path, minuet_pdf], no_progress).document.problems
    assert "page 1 cannot be read: the picture is damaged" in problems[0].message
    with pytest.raises(PlayerError, match="the picture is damaged"):
        Edition.open(path)


@pytest.mark.parametrize(("script", "cause"), [("import os; os._exit(9)", "crashed"), ("while 1: pass", "the limit")])
def test_a_decoder_that_crashes_or_hangs_costs_one_page(minuet_pdf, monkeypatch, script, cause):
    real = processes.command
    with page_decoder.PageDecoder() as pages:
        monkeypatch.setattr(page_decoder, "TIME_LIMIT_S", 60 if cause == "crashed" else 0.3)
        monkeypatch.setattr(processes, "_spares", {})
        monkeypatch.setattr(processes, "command", lambda module: [real(module)[0], "-c", script])
        with pytest.raises(PlayerError, match=cause):
            pages.page_sizes(minuet_pdf)
        monkeypatch.undo()
        assert len(pages.cut(PageSource(minuet_pdf), WHOLE_PAGE, (10, 20), "raw")) == 800


def test_what_was_seen_is_cached_until_the_file_changes(minuet_pdf, tmp_path, monkeypatch):
    source = PageSource(shutil.copy(minuet_pdf, tmp_path / "a.pdf"))
    first = recognise_pages([source], no_progress)
    monkeypatch.setattr(PageReader, "recognise", lambda *_: [])
    assert recognise_pages([source], no_progress) == first != [([], "")]
    source.path.write_bytes(minuet_pdf.read_bytes() + b"\n")
    assert recognise_pages([source], no_progress) == [([], "")]


def test_reading_can_be_cancelled_and_leaves_no_process(minuet_pdf):
    def cancel(share):
        raise CancelledError

    before = set(processes._running)
    with pytest.raises(CancelledError):
        recognise_pages([PageSource(minuet_pdf, index) for index in range(50)], cancel)
    assert [one for one in set(processes._running) - before if one.poll() is None] == []


def measure_texts():
    return re.findall(r"<measure\b.*?</measure>", minuet_text(), re.DOTALL)


def test_pages_are_paired_by_content_where_the_counts_differ(minuet_pdf, edition_of):
    """The encoding lacks one printed bar, and has three that are not printed."""
    text, measures = minuet_text(), measure_texts()
    edition = edition_of(text.replace(measures[2], "").replace(measures[10], measures[10] + bars(901, 903)))
    before = edition.document.source.data
    summary = facsimiles.add_pages(edition, facsimiles.pair_pages(edition.score, [minuet_pdf], no_progress))
    shown = {bar: zones[0].region for bar, zones in edition.facsimiles[0].zones_by_bar.items()}
    printed = [zone.region for zone in Edition.open(minuet_pdf).facsimiles[0].zones]
    assert (shown[0], shown[3], shown[8]) == (printed[0], printed[4], printed[9])
    assert (shown[14], shown[len(edition.score.bars) - 1]) == (printed[12], printed[-1])
    assert "The pages show" in summary
    with pytest.raises(PlayerError, match="has these pages already"):
        facsimiles.add_pages(edition, facsimiles.pair_pages(edition.score, [minuet_pdf], no_progress))
    zones.remove_facsimile(edition, edition.facsimiles[0])
    assert write_document(edition.history) == before
    edition.history.undo()
    edition.history.undo()
    edition.save()
    assert edition.document.path.read_bytes() == before
