"""Printed pages for tests: engraved from MEI, or made of zones alone."""

import re

import pypdfium2
from PIL import Image

from player.base.assets import DEMO
from player.cli import main
from tests.builders import mei


def minuet_text():
    """The demo's notes, without its recordings and annotations."""
    text = re.sub(r"<annot\b[^>]*/>", "", DEMO.read_text(encoding="utf-8"))
    return re.sub(r"<(performance|notesStmt|annot|harm)\b.*?</\1>", "", text, flags=re.DOTALL)


def print_score(text, path):
    path.with_suffix(".source").write_text(text, encoding="utf-8")
    assert main(["handout", str(path.with_suffix(".source")), "-o", str(path)]) == 0
    return path


def picture_of(pdf, index=0, scale=2.5):
    with pypdfium2.PdfDocument(pdf) as document:
        return document[index].render(scale).to_pil().convert("L")


def blank_picture(path, size=(200, 300)):
    Image.new("L", size, 255).save(path)
    return path


def zone(number, attributes=""):
    """Four in a system, on a page of 1000 by 1400."""
    row, column = divmod((number - 1) % 8, 4)
    corners = f'ulx="{100 + 200 * column}" uly="{200 + 400 * row}" lrx="{300 + 200 * column}" lry="{450 + 400 * row}"'
    return f'<zone xml:id="z{number}" type="measure" {corners} {attributes}/>'


def facsimile(count=12, target="p{}.png", units='lrx="1000" lry="1400"'):
    """Eight zones on a page."""
    surfaces = (
        f'<surface {units}><graphic target="{target.format(page)}"/>\n'
        + "\n".join(zone(number) for number in range(8 * page - 7, min(8 * page, count) + 1))
        + "</surface>"
        for page in range(1, (count + 7) // 8 + 1)
    )
    return f"<facsimile>{''.join(surfaces)}</facsimile>"


def with_pages(text, pages):
    return re.sub(r"<music[^>]*>", lambda found: found[0] + pages, text, count=1)


def zoned(count=12, recordings="", extra=None, version="5.1", **options):
    """Pages and bars, and no notes."""
    measures = (
        f'<measure xml:id="m{n}" n="{n}" facs="#z{n}">{(extra or {}).get(n, "")}</measure>\n'
        for n in range(1, count + 1)
    )
    return with_pages(mei("".join(measures), recordings, version=version), facsimile(count, **options))


def pdf_text(source):
    with pypdfium2.PdfDocument(source) as pdf:
        return " ".join(" ".join(page.get_textpage().get_text_bounded() for page in pdf).split()), pdf[0].get_size()
