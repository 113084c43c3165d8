import codecs
from pathlib import Path

import pytest

from player.base.problems import PlayerError
from player.mei import source
from player.mei.document import Document
from player.project.edition import Edition
from player.project.inspect_report import describe
from tests.builders import bars, mei, points, recording

TEXT = mei(bars(1, 4, extra={2: "<annot>Très doux</annot>"}), recording(points((1, "m1"), (3, "m2"), (4, "gone"))))


def report(edition):
    return describe(edition, edition.choose(None), [3.5])


@pytest.mark.parametrize(
    "data",
    [
        codecs.BOM_UTF8 + TEXT.encode(),
        TEXT.replace("UTF-8", "UTF-16").encode("utf-16"),
        TEXT.encode("utf-16-be"),
        TEXT.replace("UTF-8", "UTF-16").encode(),
        TEXT.replace("UTF-8", "ISO-8859-1").encode("latin-1"),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("\n", "\r").encode(),
        b"  " + TEXT.encode(),
        TEXT.replace("</", "</m:")
        .replace("<", "<m:")
        .replace("<m:/", "</")
        .replace("<m:?", "<?")
        .replace("xmlns", "xmlns:m"),
    ],
    ids=["bom", "utf16", "utf16-unmarked", "wrongly-declared", "latin1", "crlf", "cr", "indented", "prefixed"],
)
def test_other_spellings_of_a_file_read_the_same(edition_of, data):
    assert report(edition_of(data)) == report(edition_of(TEXT))


def test_one_stray_byte_spoils_nothing_else(edition_of):
    edition = edition_of(TEXT.encode().replace(b"doux", b"d\xf6ux"))
    assert (edition.title, edition.annotations[0].annotation.text) == ("Étude", "Très d?ux")


def test_an_undeclared_code_page_is_read_with_a_warning(edition_of):
    edition = edition_of(TEXT.encode("cp1252"))
    assert edition.title == "Étude"
    assert (edition.problems[0].line, "Windows-1252" in edition.problems[0].message) == (3, True)


@pytest.mark.parametrize(
    ("data", "cause", "line"),
    [
        (b"", "empty", None),
        (b"just words", "not an XML file", 1),
        (b"\x89PNG\0\xff\xfe", "not a text file", 1),
        (b"<mei>\n<music>\n</mei>", "mismatch", 3),
        (b"<html/>", "root element is <html>", 1),
        (b'<?xml version="1.0" encoding="klingon"?><mei/>', "klingon", 1),
        (b"<mei>" + b"<a>" * 300 + b"</a>" * 300 + b"</mei>", "nested more than 256", 1),
    ],
)
def test_a_file_that_cannot_open_names_cause_and_line(write, data, cause, line):
    with pytest.raises(PlayerError, match=cause) as raised:
        Document.read(write(data))
    assert raised.value.line == line


def test_a_file_past_the_size_limit_is_refused(write, monkeypatch):
    monkeypatch.setattr(source, "MAX_FILE_BYTES", 100)
    with pytest.raises(PlayerError, match="limit"):
        Edition.open(write(TEXT))


def test_external_entities_are_never_read(edition_of, write):
    secret = write("hidden words", "secret.txt")
    doctype = f'<!DOCTYPE mei [<!ENTITY out SYSTEM "{secret.as_uri()}"><!ENTITY own "dolce">]>\n<mei '
    edition = edition_of(TEXT.replace("<mei ", doctype).replace("Très doux", "a &out; b &own;"))
    assert edition.annotations[0].annotation.text == "a b dolce"
    assert any("&out;" in problem.message for problem in edition.problems)


@pytest.mark.parametrize("doctype", ['SYSTEM "URI"', '[<!ENTITY % outside SYSTEM "URI"> %outside;]'])
def test_an_external_dtd_is_never_read(edition_of, write, doctype):
    declaration = doctype.replace("URI", write("<!this would not parse", "mei.dtd").as_uri())
    assert edition_of(TEXT.replace("<mei ", f"<!DOCTYPE mei {declaration}><mei ")).title == "Étude"


def test_nested_entities_do_not_multiply(edition_of):
    entities = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))
    with pytest.raises(PlayerError, match="limit"):
        edition_of(f'<!DOCTYPE mei [<!ENTITY e0 "ha">{entities}]><mei><music label="&e12;"/></mei>')


def test_lines_are_exact_in_long_files_and_for_tags_over_several_lines(edition_of):
    edition = edition_of(mei(recordings=recording("\n" * 70_000 + '<when\nabsolute="soon"\n/>')))
    assert [problem.line for problem in edition.problems] == [70_006]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("blank_lines", [0, 70_000])
def test_an_element_is_on_the_line_where_its_tag_begins(line_end, blank_lines):
    lines = ["<mei>", *[""] * blank_lines, "  <a/><b", '  n="1"/><c/>', "<!-- x", "--><d/>", "  <e/>", "</mei>"]
    document = Document(line_end.join(lines).encode(), Path("a.mei"))
    assert [document.line(element) - blank_lines for element in document.root.findall("*")] == [2, 2, 3, 5, 6]
