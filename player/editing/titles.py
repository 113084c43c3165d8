"""Gives a score its title and composer. What cannot be changed without loss is kept, after the new words."""

from player.base.problems import PlayerError
from player.editing import markup
from player.mei import header, xml
from player.mei.undo import xml_safe
from player.mei.xml import Element
from player.project.edition import Edition

_PLAIN_NAMES = ("composer", "persName", "name")


def set_title(edition: Edition, title: str, composer: str) -> None:
    """Writes the title and the composer, as one undo step. If neither has changed, nothing is written."""
    document = edition.document
    title = xml.fold_white_space(xml_safe(title))
    composer = xml.fold_white_space(xml_safe(composer))
    if not title:
        raise PlayerError("a score needs a title")
    if (title, composer) == (edition.title, edition.composer):
        return
    with edition.history.step("Change title"):
        holder = _title_page(edition) if document.root.tag == "music" else _title_statement(edition)
        if title != edition.title or header.prefers_page_heading(document):
            _write_title(edition, holder, title)
        if composer != header.composer(document):
            _write_composer(edition, holder, composer)
        if composer != header.composer(document):
            raise PlayerError('the file names its composer in a place that is kept; type a name, such as "Anonymous"')


def _child(edition: Edition, parent: Element, tag: str, *after: str) -> Element:
    """Returns the child with this tag. If there is none, one is added after the last child with a tag in `after`."""
    if (child := parent.find(tag)) is not None:
        return child
    return edition.history.insert(parent, markup.last_child(parent, *after) if after else None, markup.new(tag))


def _title_statement(edition: Edition) -> Element:
    """Returns the file's `titleStmt`, and adds as much of a header as it lacks."""
    description = _child(edition, _child(edition, edition.document.root, "meiHead"), "fileDesc", "altId")
    statement = _child(edition, description, "titleStmt")
    _child(edition, statement, "title", "head")
    _child(edition, description, "pubStmt", "titleStmt", "editionStmt", "extent")
    return statement


def _title_page(edition: Edition) -> Element:
    """Returns the paragraph of a title page that holds the title. A file whose root is `music` can have no header."""
    front = _child(edition, edition.document.root, "front", "timeline", "facsimile", "genDesc", "performance")
    if (paragraph := front.find("titlePage/p[title]")) is None:
        paragraph = markup.new("p", {}, markup.new("title"))
        edition.history.insert(front, None, markup.new("titlePage", {}, paragraph))
    return paragraph


def _write_title(edition: Edition, holder: Element, text: str) -> None:
    """Changes the title that is shown, or puts a new one first if that has markup or is another kind of title."""
    titles = holder.findall("title")
    element = header.title_element(edition.document)
    if element is None or element not in titles or not xml.plain_text(titles[0]):
        element = titles[0]
    is_lossless = not len(element) or xml.plain_text(element) == text == edition.title
    if not is_lossless or element.get("type", header.MAIN) != header.MAIN:
        element = edition.history.insert(holder, titles[0].getprevious(), markup.new("title"))
    if xml.plain_text(element) != text:
        _set_text(edition, element, text)
    if len(holder.findall("title")) > 1 or header.page_heading(edition.document):
        edition.history.set(element, "type", header.MAIN)


def _write_composer(edition: Edition, holder: Element, text: str) -> None:
    """Changes the composer's name beside the title, or puts a new one first. Those of works and sources stay."""
    element = header.composer_element(edition.document)
    if element is None:
        element = holder.find("composer")
    if element is not None and len(element) == 1 and xml.plain_text(element[0]) == xml.plain_text(element):
        element = element[0]
    if element is None or len(element) or element.tag not in _PLAIN_NAMES or holder not in element.iterancestors():
        is_in_header = holder.tag == "titleStmt"
        name = markup.new("composer") if is_in_header else markup.new("persName", {"role": "composer"})
        element = edition.history.insert(holder, markup.last_child(holder, "title"), name)
    _set_text(edition, element, text)


def _set_text(edition: Edition, element: Element, text: str) -> None:
    model = markup.new(str(element.tag))
    model.text = text or None
    edition.history.rewrite(element, model)
