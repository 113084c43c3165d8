"""Pages of PDF and picture files as pixels. A decoder may crash on a file, so only a child process comes here."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path

import numpy as np
import pypdfium2
import pypdfium2.raw as pdfium
from PIL import ExifTags, Image, ImageOps, UnidentifiedImageError

from player.base.file_kinds import PDF_KINDS, kind_of
from player.base.problems import PlayerError
from player.pages.model import MAX_PAGES, MAX_PIXELS, WHOLE_PAGE, PageSource, Region

_FORMATS = ("PNG", "JPEG", "TIFF", "GIF", "WEBP")
_KEPT_PIXELS = 30e6
_PDF_PIXELS_PER_POINT = 300 / 72
_PAGES_PER_OPENING = 3
"""PDFium keeps what it has decoded until the file is closed."""
_TURNED = (5, 6, 7, 8)
"""The EXIF orientations in which width and height change places."""
Size = tuple[int, int]

# Ours is checked before anything is decoded.
Image.MAX_IMAGE_PIXELS = None
warnings.filterwarnings("ignore", module="PIL")


@contextmanager
def _explain_decoder_faults() -> Iterator[None]:
    """Turns the faults of PDFium and Pillow in the block into a PlayerError that names the cause."""
    try:
        yield
    except pypdfium2.PdfiumError as error:
        if getattr(error, "err_code", None) in (pdfium.FPDF_ERR_PASSWORD, pdfium.FPDF_ERR_SECURITY):
            raise PlayerError(
                "it is locked with a password; open it in a PDF reader and save a copy without"
            ) from error
        raise PlayerError("the PDF is damaged or incomplete") from error
    except UnidentifiedImageError as error:
        raise PlayerError("it is not a picture that can be read; save it as PNG, JPEG or TIFF") from error
    except MemoryError as error:
        raise PlayerError("there is not enough memory for it") from error
    except (OSError, ValueError, SyntaxError, EOFError, TypeError) as error:
        raise PlayerError(getattr(error, "strerror", None) or f"the picture is damaged ({error})") from error


def _check_pixels(size: Size) -> None:
    """Raises PlayerError if a picture of this size is past the limit."""
    if size[0] * size[1] > MAX_PIXELS:
        raise PlayerError(
            f"a picture of {size[0]:,} × {size[1]:,} pixels is past the limit of {MAX_PIXELS // 10**6} million"
        )


def _check_count(count: int) -> None:
    """Raises PlayerError if a file has more pages than the limit."""
    if count > MAX_PAGES:
        raise PlayerError(f"it has {count:,} pages, and the limit is {MAX_PAGES:,}; split it into parts")


def page_sizes(path: Path) -> list[Size]:
    """Returns the width and height of each page in pixels; for a PDF, at 300 an inch."""
    with _explain_decoder_faults():
        if kind_of(path) in PDF_KINDS:
            with pypdfium2.PdfDocument(path) as document:
                _check_count(len(document))
                sizes = [document.get_page_size(index) for index in range(len(document))]
            return [
                (max(round(w * _PDF_PIXELS_PER_POINT), 1), max(round(h * _PDF_PIXELS_PER_POINT), 1)) for w, h in sizes
            ]
        with Image.open(path, formats=_FORMATS) as picture:
            count = getattr(picture, "n_frames", 1) if picture.format == "TIFF" else 1
            _check_count(count)
            return [_frame_size(picture, index) for index in range(count)]


def _frame_size(picture: Image.Image, index: int) -> Size:
    """Moves to one page of a picture file, and returns its upright size.

    Raises PlayerError if that is past the limit.
    """
    picture.seek(index)
    _check_pixels(picture.size)
    # Pillow turns a TIFF by itself, and would decode a whole PNG to look for what is not in its header.
    is_turned = "exif" in picture.info and picture.getexif().get(ExifTags.Base.Orientation) in _TURNED
    return picture.size[::-1] if is_turned else picture.size


class _OpenPdf:
    """Keeps the PDF that was last used open, with a few of its pages."""

    def __init__(self) -> None:
        self._identity: object = None
        self._document: pypdfium2.PdfDocument | None = None
        self._pages: dict[int, pypdfium2.PdfPage] = {}

    def page(self, source: PageSource, stamp: int) -> pypdfium2.PdfPage:
        """Returns a page of a PDF. `stamp` is the file's time of change, so that a changed file is opened again."""
        is_full = len(self._pages) >= _PAGES_PER_OPENING and source.index_in_file not in self._pages
        if self._document is None or self._identity != (source.path, stamp) or is_full:
            if self._document is not None:
                self._document.close()
            self._document = None
            self._pages = {}
            self._document = pypdfium2.PdfDocument(source.path)
            self._identity = (source.path, stamp)
        if source.index_in_file >= len(self._document):
            raise PlayerError(f"the PDF has no page {source.index_in_file + 1}")
        if source.index_in_file not in self._pages:
            page = self._document[source.index_in_file]
            for picture in page.get_objects([pdfium.FPDF_PAGEOBJ_IMAGE]):
                _check_pixels(picture.get_px_size())
            self._pages[source.index_in_file] = page
        return self._pages[source.index_in_file]


_open_pdf = _OpenPdf()


def _from_pdf(page: pypdfium2.PdfPage, region: Region, size: Size, mode: str) -> Image.Image:
    """Renders a region of a PDF's page at this size. `mode` is Pillow's: "L" for grey, or "RGB"."""
    width, height = round(size[0] / region.width), round(size[1] / region.height)
    grey = mode == "L"
    bitmap = pypdfium2.PdfBitmap.new_native(*size, pdfium.FPDFBitmap_Gray if grey else pdfium.FPDFBitmap_BGRx)
    bitmap.fill_rect((255, 255, 255, 255), 0, 0, *size)
    left = round(region.left * width)
    top = round(region.top * height)
    pdfium.FPDF_RenderPageBitmap(bitmap, page, -left, -top, width, height, 0, 0 if grey else pdfium.FPDF_ANNOT)
    picture: Image.Image = bitmap.to_pil().convert(mode)
    return picture


@lru_cache(2)
def _decode_picture_page(source: PageSource, stamp: int) -> Image.Image:
    """Returns a page of a picture file, upright, on white, and scaled down if it is very large.

    `stamp` is the file's time of change, so that a changed file is decoded again.
    """
    # Given a path, Pillow maps an uncompressed TIFF into memory, and garbles one that is marked as turned.
    with source.path.open("rb") as stream, Image.open(stream, formats=_FORMATS) as file:
        if source.index_in_file >= getattr(file, "n_frames", 1):
            raise PlayerError(f"the file has no page {source.index_in_file + 1}")
        _frame_size(file, source.index_in_file)
        shrinking = max(1, round((file.width * file.height / _KEPT_PIXELS) ** 0.5))
        file.draft(None, (file.width // shrinking, file.height // shrinking))
        ImageOps.exif_transpose(file, in_place=True)
        picture = _on_white(file)
        return picture.reduce(max(1, round((picture.width * picture.height / _KEPT_PIXELS) ** 0.5)))


def _on_white(picture: Image.Image) -> Image.Image:
    """Returns a picture in 8-bit grey or RGB, with white behind whatever was transparent."""
    if picture.mode.startswith(("I", "F")):
        values = np.asarray(picture)
        return Image.fromarray((values * np.float32(255 / max(float(values.max()), 1))).astype(np.uint8))
    if picture.has_transparency_data:
        return Image.alpha_composite(Image.new("RGBA", picture.size, "white"), picture.convert("RGBA")).convert("RGB")
    return picture if picture.mode in ("L", "RGB") else picture.convert("L" if picture.mode == "1" else "RGB")


def cut(source: PageSource, region: Region, size: Size) -> Image.Image:
    """Returns a region of a page in colour, scaled to `size` pixels."""
    with _explain_decoder_faults():
        stamp = source.path.stat().st_mtime_ns
        if kind_of(source.path) in PDF_KINDS:
            return _from_pdf(_open_pdf.page(source, stamp), region, size, "RGB")
        picture = _decode_picture_page(source, stamp)
        left, top, right, bottom = region.clip_to_page()
        box = left * picture.width, top * picture.height, right * picture.width, bottom * picture.height
        return picture.resize(size, Image.Resampling.BICUBIC, box).convert("RGB")


def grey_page(source: PageSource, length_px: int) -> Image.Image:
    """Returns a whole page in grey. That of a PDF has `length_px` on its longer side.

    A picture is reduced by the largest whole factor that keeps it at least so long, and is never enlarged.
    """
    with _explain_decoder_faults():
        stamp = source.path.stat().st_mtime_ns
        if kind_of(source.path) in PDF_KINDS:
            page = _open_pdf.page(source, stamp)
            width, height = (max(round(side * length_px / max(page.get_size())), 1) for side in page.get_size())
            return _from_pdf(page, WHOLE_PAGE, (width, height), "L")
        picture = _decode_picture_page(source, stamp).convert("L")
        return picture.reduce(max(1, max(picture.size) // length_px))
