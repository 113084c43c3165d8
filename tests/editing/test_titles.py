import re

import pytest

from player.base.problems import PlayerError
from player.editing.titles import set_title
from player.mei.writer import write_document
from tests.builders import mei
from tests.validity import SCHEMAS, needs_jing, schema_errors

HEADING = '<pgHead><rend halign="center">Old <lb/>song</rend><rend halign="right">Old master</rend></pgHead>'
SHAPES = {
    "plain": "<title>Old</title>",
    "empty": "<title/><composer/>",
    "several": '<title type="subordinate">kept 1</title><title type="main">Old</title><title>kept 2</title>',
    "only a subtitle": '<title type="subordinate">kept</title>',
    "markup": "<title>kept <rend>1</rend></title><composer>kept 2 <date>kept 3</date></composer>",
    "wrapped name": "<title>Old</title><composer><persName>Old</persName></composer><editor>kept</editor>",
    "role": '<title>Old</title><respStmt><persName role="composer">Old</persName><name>kept</name></respStmt>',
}


def files(version):
    whole = mei(version=version)
    headless = re.sub("<meiHead>.*</meiHead>", "", whole)
    music = whole[whole.index("<music>") : whole.index("</mei>")]
    opening = whole[: whole.index("<meiHead>")]
    head = re.search("<meiHead>.*</meiHead>", whole)[0]
    work = "<title>kept 1</title><composer>kept 2</composer>"
    works = f"<workList><work>{work}</work></workList>"
    if version in ("2013", "3.0.0"):
        works = f"<workDesc><work><titleStmt>{work}</titleStmt></work></workDesc>"
    return {name: whole.replace("<title>Étude</title>", titles) for name, titles in SHAPES.items()} | {
        "no header": headless,
        "empty header": headless.replace("<music>", "<meiHead><altId>kept</altId></meiHead><music>"),
        "only a work": whole.replace("Étude", "").replace("</fileDesc>", f"</fileDesc>{works}"),
        "page heading": whole.replace("Étude", "").replace("<staffGrp>", HEADING + "<staffGrp>"),
        "music": music.replace("<music>", '<music xmlns="http://www.music-encoding.org/ns/mei">'),
        "corpus": f"{opening.replace('<mei ', '<meiCorpus ')}{head}<mei>{head}{music}</mei></meiCorpus>",
    }


@pytest.mark.parametrize("shape", files("5.1"))
def test_what_is_typed_is_shown_and_saved_and_nothing_else_is_lost(edition_of, shape):
    text = files("5.1")[shape]
    edition = edition_of(text)
    before = edition.title, edition.composer
    for typed in (("First try", "Somebody"), ("Air & <B>", "Dvořák")):
        set_title(edition, *typed)
        assert (edition.title, edition.composer, edition.snapshot.prefers_page_heading) == (*typed, False)
    saved = write_document(edition.history).decode()
    assert re.findall("kept[ 0-9]*", saved) == re.findall("kept[ 0-9]*", text)
    assert not re.search("First try|Somebody|>Old<", saved)
    edition.history.undo()
    edition.history.undo()
    assert (edition.title, edition.composer) == before
    assert write_document(edition.history) == edition.document.source.data
    again = edition_of(saved)
    assert (again.title, again.composer, len(again.score.bars)) == (*typed, 8)


@needs_jing
@pytest.mark.slow
@pytest.mark.parametrize("version", SCHEMAS)
def test_the_file_is_valid_afterwards(edition_of, write, version):
    paths = []
    for shape, text in files(version).items():
        edition = edition_of(text)
        set_title(edition, "Air", "Bach")
        paths.append(write(write_document(edition.history).decode(), f"{shape.replace(' ', '-')}.mei"))
    assert schema_errors(version, *paths) == []


def test_a_score_with_an_empty_header_is_named_by_its_first_page_and_either_name_changes_alone(edition_of):
    for typed in (("New", "Old master"), ("Old song", "New")):
        edition = edition_of(files("5.1")["page heading"])
        assert (edition.title, edition.composer) == ("Old song", "Old master")
        assert edition.snapshot.prefers_page_heading
        set_title(edition, *typed)
        assert (edition.title, edition.composer, edition.snapshot.prefers_page_heading) == (*typed, False)


def test_a_composer_can_be_removed_unless_a_work_would_lose_it(edition_of):
    edition = edition_of(files("5.1")["role"])
    set_title(edition, "Old", "")
    assert edition.composer == ""
    edition = edition_of(files("5.1")["only a work"])
    with pytest.raises(PlayerError, match="Anonymous"):
        set_title(edition, "Air", "")
    assert (edition.title, edition.is_modified) == ("kept 1", False)
