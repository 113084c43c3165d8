import struct
import zlib

import numpy as np
import pypdfium2
import pytest
from PIL import Image

from player.base.problems import PlayerError
from player.project.edition import Edition
from tests.minuet import MINUET
from tests.printed import picture_of

pytestmark = pytest.mark.slow

LOCKED = (
    b"%PDF-1.4\n1 0 obj<</Type/Catalog/Pages 2 0 R>>endobj\n2 0 obj<</Type/Pages/Kids[3 0 R]/Count 1>>endobj\n"
    b"3 0 obj<</Type/Page/Parent 2 0 R/MediaBox[0 0 99 99]>>endobj\n"
    b"4 0 obj<</Filter/Standard/V 1/R 2/P -4/O(" + b"o" * 32 + b")/U(" + b"u" * 32 + b")>>endobj\n"
    b"trailer<</Root 1 0 R/Encrypt 4 0 R/ID[(a)(a)]>>\n%%EOF"
)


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


def huge_png():
    header = b"IHDR" + struct.pack(">IIBBBBB", 30_000, 40_000, 8, 0, 0, 0, 0)
    return b"\x89PNG\r\n\x1a\n\0\0\0\x0d" + header + struct.pack(">I", zlib.crc32(header)) + b"\0\0\0\0IDAT\0\0\0\0"


@pytest.mark.parametrize("name", FORMS)
def test_every_form_of_picture_reads_alike(minuet_pdf, tmp_path, name):
    FORMS[name](tmp_path / name, picture_of(minuet_pdf))
    edition = Edition.open(tmp_path / name)
    assert edition.score.order == MINUET.score.order
    assert edition.facsimiles[0].surfaces[0].aspect == pytest.approx(
        picture_of(minuet_pdf).height / picture_of(minuet_pdf).width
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
