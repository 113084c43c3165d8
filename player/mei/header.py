"""Reads titles, names and descriptions from the MEI header (`meiHead`)."""

from player.mei.document import Document
from player.mei.xml import Element, children, fold_white_space, plain_text, pointers

MAIN = "main"
"""The type of the title that goes before all others."""
_TITLE_PATHS = (
    f"meiHead/fileDesc/titleStmt/title[@type='{MAIN}']",
    "meiHead/fileDesc/titleStmt/title",
    "meiHead/workList/work/title",
    "meiHead/workDesc/work/titleStmt/title",
    f"front/titlePage/p/title[@type='{MAIN}']",
    "front/titlePage/p/title",
)
_COMPOSER_PATHS = (
    "meiHead//composer",
    "meiHead//*[@role='composer']",
    "meiHead//*[@role='creator']",
    "front/titlePage/p/*[@role='composer']",
)


def title_element(document: Document) -> Element | None:
    """Returns the element that gives the title: that of the file, or else of the work or on the title page."""
    return next((one for path in _TITLE_PATHS for one in document.root.iterfind(path) if _main_title(one)), None)


def title(document: Document) -> str:
    """Returns the title of the piece, or else the one over its first page, or else the file's name."""
    if (element := title_element(document)) is not None:
        return _main_title(element)
    return _heading_line(document, "center") or document.path.stem


def _main_title(element: Element) -> str:
    """Returns the text of a `title` without its subtitles."""
    parts = [part for part in children(element) if part.tag == "titlePart"]
    if not parts:
        return plain_text(element)
    return fold_white_space(element.text) or plain_text(parts[0])


def composer_element(document: Document) -> Element | None:
    """Returns the first element in the header that names the composer, if any."""
    return next((one for path in _COMPOSER_PATHS for one in document.root.iterfind(path) if plain_text(one)), None)


def composer(document: Document) -> str:
    """Returns the composer's name, or "". A file with not even a title is read at the top right of its first page."""
    if (element := composer_element(document)) is not None:
        return plain_text(element)
    return _heading_line(document, "right") if title_element(document) is None else ""


def page_heading(document: Document) -> list[Element]:
    """Returns the pieces of text that stand over the first page.

    Many scores from notation programs have their title and composer only there.
    """
    head = next(document.in_music("pgHead"), None)
    return [] if head is None else [one for one in head.iterchildren("rend") if plain_text(one)]


def _heading_line(document: Document, side: str) -> str:
    """Returns the first words over the first page that have this `@halign`, or "". A page number is not words."""
    lines = (plain_text(one) for one in page_heading(document) if one.get("halign") == side)
    return next((line for line in lines if any(map(str.isalpha, line))), "")


def prefers_page_heading(document: Document) -> bool:
    """Tells whether a copy of the score should be headed as its first page is, and not with the title and composer.

    That heading often says more. It gives way only to a main title, if it has another title or composer.
    """
    lines = [plain_text(one) for one in page_heading(document)]
    element = title_element(document)
    if element is None or element.get("type") != MAIN:
        return bool(lines)
    return title(document) in lines and composer(document) in lines


def description(document: Document, *elements: Element | None) -> str:
    """Returns the text of what the elements' `@decls` point at."""
    names = [name for element in elements if element is not None for name in pointers(element, "decls")]
    texts = [text for name in dict.fromkeys(names) if name in document.ids for text in _phrases(document.ids[name])]
    return " · ".join(dict.fromkeys(filter(None, texts)))


def _phrases(element: Element) -> list[str]:
    """Returns the texts in a header element: one for each of its fields, or a single one if it is running text."""
    if fold_white_space(element.text) or any(fold_white_space(child.tail) for child in element):
        return [plain_text(element)]
    return [phrase for child in children(element) for phrase in _phrases(child)] or [
        fold_white_space(element.get("label"))
    ]


def responsible(document: Document, element: Element) -> str:
    """Returns the names of the people in `@resp`. A pointer that leads nowhere stands for itself."""
    names = []
    for name in pointers(element, "resp"):
        person = document.ids.get(name)
        names.append((" ".join(filter(None, _phrases(person))) if person is not None else "") or name)
    return ", ".join(names)
