"""Reads titles, names and descriptions from the MEI header (`meiHead`)."""

from player.mei.document import Document
from player.mei.xml import Element, children, fold_white_space, plain_text, pointers


def title(document: Document) -> str:
    """Returns the title of the piece, or the file's name if it has none."""
    titles = document.root.iterfind("meiHead/fileDesc/titleStmt/title")
    return next(filter(None, map(_main_title, titles)), document.path.stem)


def _main_title(element: Element) -> str:
    """Returns the text of a `title` without its subtitles."""
    parts = [part for part in children(element) if part.tag == "titlePart"]
    if not parts:
        return plain_text(element)
    return fold_white_space(element.text) or plain_text(parts[0])


def composer_element(document: Document) -> Element | None:
    """Returns the first element in the header that names the composer, if any."""
    paths = "composer", "*[@role='composer']", "*[@role='creator']"
    return next((one for path in paths for one in document.root.iterfind(f"meiHead//{path}") if plain_text(one)), None)


def composer(document: Document) -> str:
    return "" if (element := composer_element(document)) is None else plain_text(element)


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
