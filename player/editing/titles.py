"""Edits the title and composer in the header."""

from player.base.problems import PlayerError
from player.editing import markup
from player.mei import header, xml
from player.mei.undo import xml_safe
from player.mei.xml import Element
from player.project.edition import Edition


def set_title(edition: Edition, title: str, composer: str) -> None:
    """Writes the title and the composer into the header, each only if it has changed."""
    document = edition.document
    history = edition.history
    if (statement := document.root.find("meiHead/fileDesc/titleStmt")) is None:
        raise PlayerError("this file has no header in which to keep a title")
    with history.step("Change title"):
        if xml.fold_white_space(title) != edition.title:
            element = next((one for one in statement.findall("title") if xml.plain_text(one)), statement.find("title"))
            _set_text(
                edition, history.insert(statement, None, markup.new("title")) if element is None else element, title
            )
        if xml.fold_white_space(composer) != edition.composer:
            if (element := header.composer_element(document)) is None:
                element = statement.find("composer")
            if element is None:
                element = history.insert(statement, markup.last_child(statement, "title"), markup.new("composer"))
            _set_text(edition, element, composer)


def _set_text(edition: Edition, element: Element, text: str) -> None:
    """Replaces an element's text, or raises `PlayerError` if that would lose markup."""
    if len(element):
        raise PlayerError(
            f"this file's <{element.tag!s}> holds markup, which would be lost; change it in an XML editor"
        )
    model = markup.new(str(element.tag))
    model.text = xml_safe(xml.fold_white_space(text)) or None
    edition.history.rewrite(element, model)
