"""Workbooks with stray cells, several sheets, dates, or far too much in them."""

import datetime
import zipfile

import openpyxl
import pytest

import player
from tests.builders import mei, recording

TABLE = [["start", "end", "label"], [1, 4, "Theme"], [4, 9, "Answer"]]
CLIPS = [(1, 4, "Theme"), (4, 9, "Answer")]
SPACES = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))


@pytest.fixture
def take(write):
    return player.open(write(mei(None, recording()))).recordings[0]


def clips(take):
    return [(clip.begin, clip.end, clip.label) for clip in take.clips]


def xlsx(folder, *sheets, strays=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    for address, value in strays:
        book.worksheets[0][address] = value
    book.save(folder / "a.xlsx")
    return folder / "a.xlsx"


def ods_cell(value, repeated=1):
    opening = f'<table:table-cell table:number-columns-repeated="{repeated}"'
    if value is None:
        return f"{opening}/>"
    if isinstance(value, int):
        return f'{opening} office:value-type="float" office:value="{value}"/>'
    return f'{opening} office:value-type="string"><text:p>{value}</text:p></table:table-cell>'


def ods_row(*cells, repeated=1):
    return f'<table:table-row table:number-rows-repeated="{repeated}">{"".join(cells)}</table:table-row>'


def ods(folder, *more_rows):
    rows = "".join(ods_row(*map(ods_cell, row), ods_cell(None, 16_381)) for row in TABLE) + "".join(more_rows)
    with zipfile.ZipFile(folder / "a.ods", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {SPACES}><office:body><office:spreadsheet><table:table table:name="S">'
            f"{rows}</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    return folder / "a.ods"


@pytest.mark.parametrize(("address", "value"), [("XFD1048576", " "), ("A90000", 7), ("XFD2", "x")])
def test_a_stray_cell_is_left_out_and_named(take, tmp_path, address, value):
    report = take.import_data(xlsx(tmp_path, TABLE, strays=[(address, value)]))
    assert (clips(take), f"were left out: {address}." in " ".join(report)) == (CLIPS, True)


def test_a_stray_cell_in_another_sheet_does_no_harm(take, tmp_path):
    take.import_data(xlsx(tmp_path, [["Notes"]], TABLE, strays=[("XFD1048576", "x")]))
    assert clips(take) == CLIPS


@pytest.mark.parametrize("value", ["x", 7])
def test_a_stray_cell_in_an_ods_file(take, tmp_path, value):
    gap = ods_row(ods_cell(None, 16_384), repeated=1_048_572)
    report = take.import_data(ods(tmp_path, gap, ods_row(ods_cell(None, 16_383), ods_cell(value))))
    assert (clips(take), "were left out: XFD1048576." in " ".join(report)) == (CLIPS, True)


def test_a_row_keeps_its_number_under_empty_rows(take, tmp_path):
    with pytest.raises(player.PlayerError, match='line 8: "soon"'):
        take.import_data(xlsx(tmp_path, [[None]] * 4 + TABLE + [["soon", 12, "End"]]))


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (ods_row(ods_cell(7, 16_000), repeated=1_000_000), "5,000,000 cells"),
        (ods_row(ods_cell("x" * 10_000, 50), repeated=10_000), "characters"),
        (ods_row(ods_cell('<text:s text:c="2000000000"/>')), "characters"),
    ],
    ids=["repeated cells", "repeated text", "repeated spaces"],
)
def test_a_small_file_that_stands_for_too_much_is_refused(take, tmp_path, row, cause):
    with pytest.raises(player.PlayerError, match=cause):
        take.import_data(ods(tmp_path, row))


def test_one_long_text_that_many_cells_share_is_refused(take, tmp_path):
    cells = '<row><c t="s"><v>0</v></c></row>' * 2000
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", "<workbook/>")
        archive.writestr("xl/worksheets/sheet1.xml", f"<worksheet><sheetData>{cells}</sheetData></worksheet>")
        archive.writestr("xl/sharedStrings.xml", f"<sst><si><t>{'x' * 100_000}</t></si></sst>")
    with pytest.raises(player.PlayerError, match="characters"):
        take.import_data(tmp_path / "a.xlsx")


@pytest.mark.parametrize(
    "notes",
    [
        [["Notes"], ["Made on", datetime.date(2026, 1, 8)]],
        [["Date", datetime.datetime(2026, 1, 8, 10, 30)], ["By", "Ann"]],
        [["Year", 1957], ["Take", 3], ["Begun", datetime.time(10, 30)]],
    ],
)
def test_a_first_sheet_of_notes_does_not_hide_the_table(take, tmp_path, notes):
    take.import_data(xlsx(tmp_path, notes, TABLE))
    assert clips(take) == CLIPS


@pytest.mark.parametrize(
    ("rows", "line"),
    [
        ([["Bars", "Section"], [datetime.date(2026, 1, 8), "A"], ["13-16", "B"], ["17-24", "C"]], 2),
        ([["Bars", "Section"], [datetime.date(2026, 8, 1), "A"]], 2),
        ([[datetime.date(2026, 1, 4), "A"], [datetime.date(2026, 5, 8), "B"], ["13-16", "C"]], 1),
        ([["From bar", "To bar", "Section"], [1, 4, "A"], [5, datetime.date(2026, 1, 8), "B"]], 3),
    ],
)
def test_bars_that_became_a_date_are_named(take, tmp_path, rows, line):
    with pytest.raises(player.PlayerError, match=f"line {line}: .* holds dates .* format that column as text"):
        take.import_data(xlsx(tmp_path, rows))
