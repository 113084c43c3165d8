"""Writing a recording's performer, year and source into the header."""

from player.base.problems import PlayerError
from player.editing import markup
from player.mei import xml
from player.mei.credits import OWN_TYPE, Credits, own_record, read_credits, year_in
from player.mei.document import id_of
from player.mei.undo import xml_safe
from player.mei.xml import XML_ID, Element
from player.project.edition import Edition

_BEFORE_SOURCES = ("titleStmt", "editionStmt", "extent", "pubStmt", "seriesStmt", "notesStmt")


def file_description(edition: Edition, recording: Element) -> Element | None:
    """Returns the `fileDesc` in the header of the piece that holds a recording."""
    piece = xml.ancestor(recording, "mei")
    return None if piece is None else piece.find("meiHead/fileDesc")


def typed_year(text: str) -> int | None:
    """Returns the year that the user typed, or None for an empty text. Raises `PlayerError` for anything else."""
    if text.strip() and (year_in(text) is None or not text.strip().isdecimal() or len(text.strip()) != 4):
        raise PlayerError(f'"{text[:40]}" is not a year from 1800 to 2099')
    return year_in(text)


def set_credits(edition: Edition, recording: Element, credits: Credits) -> None:
    """Writes a recording's performer, year and source into the header.

    Records that others wrote are never changed: ours is added beside them, and outranks them.
    """
    document = edition.document
    history = edition.history
    credits = credits._replace(
        performer=xml.fold_white_space(credits.performer), source=xml.fold_white_space(credits.source)
    )
    before = read_credits(document, recording, xml.ancestor(recording, "performance"))
    if credits == before:
        return
    if (description := file_description(edition, recording)) is None or recording.tag != "recording":
        raise PlayerError("this file has no header in which to keep a performer, year or source")
    with history.step("Describe recording"):
        record = own_record(document, recording)
        if record is None or _is_shared(edition, record):
            record = _new_record(edition, description, recording, record)
        holder = _child(edition, record, "bibl") if document.version >= 4 else record
        for path, value, attributes in _fields(document.version, credits):
            _set_field(edition, holder, path, value, attributes)
        if not any(credits) and len(xml.pointers(recording, "decls")) == 1:
            drop_record(edition, recording)


def _fields(version: float, credits: Credits) -> list[tuple[str, str, dict[str, str | None]]]:
    """Returns the element path, text and attributes for each of the credits, as this MEI version wants them."""
    year = str(credits.year or "")
    paths = (
        ("name", "date", "title") if version >= 4 else ("titleStmt/respStmt/name", "pubStmt/date", "titleStmt/title")
    )
    return [
        (paths[2], credits.source, {}),
        (paths[0], credits.performer, {"role": "performer"}),
        (paths[1], year, {"isodate": year or None}),
    ]


def _child(edition: Edition, parent: Element, tag: str) -> Element:
    """Returns the first child with this tag, and adds one if there is none."""
    found = parent.find(tag)
    return edition.history.append(parent, markup.new(tag)) if found is None else found


def _set_field(edition: Edition, holder: Element, path: str, value: str, attributes: dict[str, str | None]) -> None:
    """Sets the text of the element at `path`. An empty field keeps its element, so that their order stays valid."""
    for tag in path.split("/"):
        holder = _child(edition, holder, tag)
    if xml.plain_text(holder) != value:
        model = markup.new(str(holder.tag))
        model.text = xml_safe(value) or None
        edition.history.rewrite(holder, model)
        edition.history.set(holder, "isodate", attributes.get("isodate"))
    if role := attributes.get("role"):
        edition.history.set(holder, "role", role)


def _is_shared(edition: Edition, record: Element) -> bool:
    """Tells whether more than one element points at a record in the header."""
    pointing = (
        one for one in edition.document.root.iterfind(".//*[@decls]") if id_of(record) in xml.pointers(one, "decls")
    )
    return len(list(pointing)) > 1


def _new_record(edition: Edition, description: Element, recording: Element, replaced: Element | None) -> Element:
    """Adds an empty `source` to the header, and points the recording at it instead of at `replaced`."""
    history = edition.history
    if (sources := description.find("sourceDesc")) is None:
        sources = history.insert(
            description, markup.last_child(description, *_BEFORE_SOURCES), markup.new("sourceDesc")
        )
    kind = "type" if edition.document.version >= 4 else "n"
    record = history.append(sources, markup.new("source", {XML_ID: history.new_id("source"), kind: OWN_TYPE}))
    if replaced is not None:
        markup.drop_pointers(edition, recording, "decls", {id_of(replaced)})
    history.set(recording, "decls", f"{recording.get('decls', '')} #{id_of(record)}".strip())
    return record


def drop_record(edition: Edition, recording: Element) -> None:
    """Deletes the header record that we wrote for a recording, unless something else points at it too."""
    record = own_record(edition.document, recording)
    if record is not None and not _is_shared(edition, record):
        markup.drop_pointers(edition, recording, "decls", {id_of(record)})
        sources = record.getparent()
        is_last = sources is not None and sources.tag == "sourceDesc" and len(sources) == 1
        edition.history.remove(sources if is_last and sources is not None else record)
