"""Tables and lists as people write them."""

import datetime
import zipfile

import openpyxl
import pytest

import player
from player.cli import main
from player.formats.tables.text import write_table
from tests.builders import bar, bars, mei, movement, points, recording, write_silence

AUDIO = '<avFile target="a.wav"/>'


@pytest.fixture
def piece(write, tmp_path):
    write_silence(tmp_path / "a.wav", 100)
    return player.open(write(mei(None, recording(AUDIO))))


def cues(piece):
    return [(round(cue.seconds, 3), cue.annotation.text) for cue in piece._edition.timelines[0].cues]


def spans(piece):
    return [(clip.begin, clip.end, clip.label) for clip in piece.recordings[0].clips]


def anchored(piece):
    return [(one.bar.id, one.time) for one in piece.recordings[0].bars if one.anchored]


@pytest.mark.parametrize(
    "text",
    [
        "0:05 Flute, 2 horns\n1:23 The close\n",
        "My notes\n\n00:05 - Flute, 2 horns\n01:23 – The close\n",
        "- [0:05] Flute, 2 horns\n- [1:23] The close\n",
        "1. 0:05: Flute, 2 horns\n2. 1:23: The close\n",
        "Flute, 2 horns - 0:05\nThe close (1:23)\n",
        "0'05\" Flute, 2 horns\n1′23″ The close\n",
        "5s Flute, 2 horns\n1m23s The close\n",
        "0 min 05 Flute, 2 horns\n1 min 23 The close\n",
        "[00:05.00]Flute, 2 horns\n[01:23.00]The close\n",
        "Minutes;Seconds;Comment\n0;5;Flute, 2 horns\n1;23;The close\n",
        "| Time | Note |\n|---|---|\n| 0:05 | Flute, 2 horns |\n| 1:23 | The close |\n",
        'Zeit\tText\n5\t"Flute,\n2 horns"\n83\tThe close\n',
        "5 Flute, 2 horns\n83 The close\n",
        "0:05,Flute, 2 horns\n1:23,The close\n",
        "1;0:05;Flute, 2 horns\n2;1:23;The close\n",
        "Flute, 2 horns\t5.0\nThe close\t83.0\n",
        "0:05;3;Flute, 2 horns\n1:23;7;The close\n",
        "Nr.;Zeit;Takt;Bemerkung\n1;0:05;3;Flute, 2 horns\n2;1:23;7;The close\n",
        "Commentaire;Minutage\nFlute, 2 horns;0'05\nThe close;1'23\n",
        "Tempo;Descrizione\n5;Flute, 2 horns\n83;The close\n",
        "Tempo;Time;Text\n120;5;Flute, 2 horns\n96;83;The close\n",
        "Tiempo (ms)|Comentario\n5000|Flute, 2 horns\n83000|The close\n",
        "time (min.sec),text\n0.05,Flute, 2 horns\n1.23,The close\n",
        "Time signature;Start;Note\n3/4;0:05;Flute, 2 horns\n4/4;1:23;The close\n",
        "time;text\n00:05:00;Flute, 2 horns\n01:23:00;The close\n",
        "time;text\n12:00:05 AM;Flute, 2 horns\n12:01:23 AM;The close\n",
        "aika;huomautus\n5;Flute, 2 horns\n83;The close\n",
        "WEBVTT\n\nNOTE x\n\none\n00:05.000 --> 00:07.000 align:left\n<i>Flute</i>,\n2 horns\n\n"
        "1:23.000 --> 1:24.000\nThe close",
        "1\n00:00:05,000 --> 00:00:07,000\nFlute, 2 horns\n\n2\n00:01:23,000 --> 00:01:25,000\nThe close\n",
    ],
)
def test_annotations(piece, write, text):
    piece.recordings[0].import_data(write(text, "data.txt"))
    assert cues(piece) == [(5, "Flute, 2 horns"), (83, "The close")]


@pytest.mark.parametrize(
    "text",
    [
        "0:02-0:09 Theme 1\n0:09 – 0:14 Close\n",
        "Theme 1,0:02,0:09\nClose,0:09,0:14\n",
        "Time,Section\n0:02–0:09,Theme 1\n0:09 - 0:14,Close\n",
        "2 9 Theme 1\n9 14 Close\n",
        "0:02;0:07;Theme 1\n0:09;0:05;Close\n",
        "Abschnitt;von;bis;Kommentar\nTheme 1;2;9;soft\nClose;9;14;loud\n",
        "Début;Durée;Partie\n0:02;7;Theme 1\n0:09;5;Close\n",
        "Sezione;Inizio;Fine\nTheme 1;2,0;9,0\nClose;9,0;14,0\n",
        "Start bar,Section start (s),SectionEnd,Name\n1,2,9,Theme 1\n5,9,14,Close\n",
        "WEBVTT\n\n00:02.000 --> 00:09.000\nTheme 1\n\n00:09.000 --> 00:14.000\nClose\n",
    ],
)
def test_clips(piece, write, text):
    piece.recordings[0].import_data(write(text, "data.txt"))
    assert spans(piece) == [(2, 9, "Theme 1"), (9, 14, "Close")]


@pytest.mark.parametrize(
    "text",
    [
        "1;3\n2;4.5\n3;6\n",
        "Bar 1\t0:03\nBar 2\t0:04.5\nBar 3\t0:06\n",
        "Bar,1,2,3\nTime,3,4.5,6\n",
        "Takt;Czas\n1;3\n2;4,5\n3;6\n",
        "Battuta,Secondi\n1,3\n2,4.5\n3,6\n",
        "Compás;Inicio (min)\n1;0,05\n2;0,075\n3;0,1\n",
        "Mesure;Temps;Temps (s)\n1;1;3\n1;2;3.7\n2;1;4.5\n2;2;5\n3;1;6\n",
        "beat,time\n0,3\n1,3.4\n2,3.7\n0,4.5\n1,5\n2,5.5\n0,6\n",
        "Bar no.,Bar start time\n1,3\n2,4.5\n3,6\n",
        "time,measure,comment\n3,1,\n4.5,2,late\n6,3,\n",
    ],
)
def test_bars(piece, write, text):
    piece.recordings[0].import_data(write(text, "data.txt"))
    assert anchored(piece) == [("m1", 3), ("m2", 4.5), ("m3", 6)]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Začíná hlavní téma, které Dvořák svěřil lesnímu rohu", "cp1250"),
        ("Главная партия в скрипках", "cp1251"),
        ("Κύριο θέμα στα βιολιά", "cp1253"),
        ("第一主題が始まる", "shift_jis"),
        ("Thème principal à la flûte", "mac_roman"),
        ("Thème à la flûte, Überleitung señor", "cp1252"),
    ],
)
def test_code_pages(piece, write, text, encoding):
    report = piece.recordings[0].import_data(write(f"2;{text}\n".encode(encoding), "data.csv"))
    assert (cues(piece), "check its accents" in " ".join(report)) == ([(2, text)], True)


@pytest.mark.parametrize("first", ['"Hunting theme', '"Hunting" theme', 'Hunting 5"'])
def test_a_stray_quotation_mark_stays_in_its_own_text(piece, write, first):
    piece.recordings[0].import_data(write(f'time,text\n2,{first}\n9,Horn"\n13,Tutti\n', "data.csv"))
    assert cues(piece) == [(2, first), (9, 'Horn"'), (13, "Tutti")]


def test_ignored_columns_are_named_and_roles_can_be_given(piece, write):
    path = write("No.,Time,Player,Remark\n1,2000,Oboe,Sighs\n", "data.csv")
    report = piece.recordings[0].import_data(path, columns="row,time:ms,text")
    assert cues(piece) == [(2, "Oboe")]
    assert 'Ignored: column 1 ("No."), column 4 ("Remark").' in report


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("time,bar\n15000,1\n35000,2\n", "milliseconds"),
        ("Minuten;Text\n0,45;A\n1,20;B\n", "minutes and seconds, or a decimal"),
        ("Time,Comment\n0.02,Theme\n0.14,Answer\n1.05,Return\n", "time:m.ss"),
        ("Timecode,Note\n00:00:02:12,Theme\n", "frames"),
        ("time;label\n0.5;01. Jan\n1.0;01. Feb\n", "holds dates"),
        ("time,text\n0.000057870,A\n0.000960648,B\n", "share of a day"),
        ("0:05 Opening\nand more of it\n0:09 Close\n", '"and more of it" is not a time'),
    ],
)
def test_what_is_unclear_is_refused_with_its_cause(piece, write, text, cause):
    with pytest.raises(player.PlayerError, match=cause):
        piece.recordings[0].import_data(write(text, "data.csv"))


def test_a_spreadsheets_clock_is_asked_about_where_no_audio_tells(write, tmp_path, capsys):
    command = ["import", str(write(mei())), str(write("00:05:00,A\n", "a.csv")), "-o", str(tmp_path / "out.mei")]
    assert (main(command), "time:m:ss:00" in capsys.readouterr().err) == (1, True)
    assert main([*command, "--columns", "time:m:ss:00,text"]) == 0
    assert cues(player.open(tmp_path / "out.mei")) == [(5, "A")]


def test_workbooks(piece, tmp_path):
    book = openpyxl.Workbook()
    for row in (
        [None],
        [None, "Zeit", "Text"],
        [None, datetime.time(0, 0, 5), "=A"],
        [None, datetime.time(0, 1, 23), 1804],
    ):
        book.active.append(row)
    book.active["C3"].data_type = "s"
    book.create_sheet("Older").append([1, "x"])
    book.create_sheet("Hidden", 0).append([2, "y"])
    book["Hidden"].sheet_state, book.active = "hidden", 1
    book.save(tmp_path / "a.xlsx")
    assert 'not "Older", "Hidden"' in " ".join(piece.recordings[0].import_data(tmp_path / "a.xlsx", "annotations"))
    assert cues(piece) == [(5, "=A"), (83, "1804")]
    names = ("office", "table", "text")
    spaces = " ".join(f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in names)
    cells = (
        '<table:table-cell office:value-type="time" office:time-value="PT00H00M09S"/>'
        '<table:table-cell office:value-type="string"><text:p>Horn</text:p></table:table-cell>'
    )
    with zipfile.ZipFile(tmp_path / "a.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name="S">'
            f"<table:table-row>{cells}</table:table-row></table:table></office:spreadsheet></office:body>"
            "</office:document-content>",
        )
    piece.recordings[0].import_data(tmp_path / "a.ods")
    assert (9, "Horn") in cues(piece)


def test_tables_by_measure(write):
    timed = recording(points((0, "m1"), (8, "m1"), (16, "m5"), (22, "m8")) + '<clip begin="0" end="24"/>')
    piece = player.open(write(mei(bars(1, 8, {4: 'right="rptend"'}), timed)))
    piece.recordings[0].import_data(write("measure,fraction,label,comments\n3,0.5,PAC,\n7,0,HC,late\n", "a.csv"))
    assert cues(piece) == [(5, "PAC"), (13, "PAC"), (20, "HC: late")]
    piece.recordings[0].import_data(write("start,end,level,label,start_fraction,end_fraction\n2,4,1,a,0,0\n", "b.csv"))
    piece.recordings[0].import_data(write("From bar;To bar;Section\n5;8;B\n", "c.csv"))
    assert spans(piece)[1:] == [(2, 6, "a"), (10, 14, "a"), (16, 24, "B")]


@pytest.mark.parametrize("text", ["1\t1\n4\t2\n7\t3\n10\t4\n13\t5\n16\t6\n", "1\n4\n7\n10\n13\n16\n", "1\n4\n13\n16\n"])
def test_bars_count_through_a_long_rest(write, text):
    piece = player.open(write(mei(bar(1) + bar(2, layer='<multiRest num="3"/>') + bars(5, 6), recording())))
    piece.recordings[0].import_data(write(text, "data.txt"))
    assert anchored(piece) == [("m1", 1), ("m2", 4), ("m5", 13), ("m6", 16)]


def two_movements():
    short = '<note dur="4" pname="c" oct="4"/>'
    turning_back = bar(8, 'right="rptend"').replace('n="8"', 'n="X1"')
    endings = f'<ending n="1">{turning_back}</ending><ending n="2">{bar(2)}</ending>'
    second = (bar(0, layer=short) + bar(1) + endings + bar(3)).replace('xml:id="m', 'xml:id="b')
    return movement(bars(1, 4)) + movement(second).replace("<mdiv", '<mdiv label="II. Trio"', 1)


SECOND = [("b0", 1), ("b1", 1.5), ("b8", 3.5), ("b0", 5.5), ("b1", 6), ("b2", 8), ("b3", 10)]


@pytest.mark.parametrize("to", ["bars", "audacity", "sonic-visualiser", "tilia"])
@pytest.mark.parametrize("again", ["into the same", "by number", "by name"])
def test_exported_bars_come_back_in_a_later_movement(write, tmp_path, to, again):
    piece = player.open(write(mei(None, recording(points(*((s, name) for name, s in SECOND))), body=two_movements())))
    piece.recordings[0].export(to, tmp_path / "out.txt", "bars")
    if again != "into the same":
        piece = player.open(write(mei(None, recording(), body=two_movements())))
    piece.recordings[0].import_data(tmp_path / "out.txt", movement={"by number": 2, "by name": "trio"}.get(again))
    assert anchored(piece) == SECOND


def test_a_bar_that_the_movement_lacks_is_not_taken_from_another(write):
    piece = player.open(write(mei(None, recording(), body=two_movements())))
    with pytest.raises(player.PlayerError, match='Trio" has no bar "4"'):
        piece.recordings[0].import_data(write("time,bar\n1,1\n3,4\n5,2\n", "a.csv"), movement=2)


@pytest.mark.parametrize(
    ("to", "kind"),
    [
        ("audacity", None),
        *((to, kind) for to in ("audacity", "sonic-visualiser", "tilia", "vtt") for kind in ("clips", "annotations")),
    ],
)
def test_exported_clips_and_annotations_come_back(piece, write, tmp_path, to, kind):
    one, again = piece.recordings[0], player.open(write(mei(None, recording(AUDIO)), "again.mei"))
    for begin, end, label in ((1, 4, '"A", <b>; x'), (4, 9.25, "-B"), (1, 9.25, "Whole")):
        one.add_clip(begin, end, label)
    one.annotate(2.5, "=1+1, & 0:05 more --> on")
    one.annotate(6, "Süß")
    one.export(to, tmp_path / "out.txt", kind)
    again.recordings[0].import_data(tmp_path / "out.txt")
    assert sorted(spans(again)) == ([] if kind == "annotations" else sorted(spans(piece)))
    assert cues(again) == ([] if kind == "clips" else cues(piece))


@pytest.fixture
def followed(write):
    return player.open(write(mei(None, recording(points((0, "m1"), (14, "m8")) + '<clip begin="0" end="16"/>'))))


@pytest.mark.parametrize(
    "text",
    [
        "Bars,Section\n1–4,Question\n5-8,Answer\n",
        "mm. 1–4 Question\nmm. 5–8: Answer\n",
        "From;To;Part\nm. 1;m. 4;Question\nm. 5;m. 8;Answer\n",
    ],
)
def test_a_table_of_the_form(followed, write, text):
    followed.recordings[0].import_data(write(text, "form.csv"))
    assert spans(followed)[1:] == [(0, 8, "Question"), (8, 16, "Answer")]


@pytest.mark.parametrize(
    "text",
    [
        "mm.,Remark\n2,Marche\n5,Cadence\n",
        "Takt;Kommentar\nT. 2;Marche\nT. 5;Cadence\n",
        "m. 2 Marche\nm. 5 Cadence\n",
        "Mesure;Temps;Remarque\n2;1;Marche\n5;1;Cadence\n",
        "Battuta;Tempo;Nota\n2;120;Marche\n5;96;Cadence\n",
    ],
)
def test_remarks_by_bar(followed, write, text):
    followed.recordings[0].import_data(write(text, "remarks.csv"))
    assert cues(followed) == [(2, "Marche"), (8, "Cadence")]


def test_numbers_under_a_heading_of_their_own_are_no_bars(piece, write):
    piece.recordings[0].import_data(write("Zeit;Strophe\n0:02;1\n0:27;2\n", "a.csv"))
    piece.recordings[0].import_data(write("00:00:30:12;Coda\n", "b.csv"), columns="time:25fps,text")
    assert (cues(piece), anchored(piece)) == ([(2, "1"), (27, "2"), (30.48, "Coda")], [])


@pytest.mark.parametrize(
    ("text", "remark"),
    [
        ("Bar,Time\n1,1\n2,30\n3,5\n", "Line 4 has an earlier time"),
        ("Tahti;Huomautus\n5;Kadenssi\n", "taken for seconds"),
    ],
)
def test_what_may_be_a_slip_is_remarked(piece, write, text, remark):
    assert remark in " ".join(piece.recordings[0].import_data(write(text, "a.csv")))


def test_a_carriage_return_stays_in_its_cell():
    assert write_table(["a", "b"], [["x\ry", 1]]) == 'a,b\n"x\ry",1\n'


def test_an_endless_bar_number_is_refused(piece, write):
    with pytest.raises(player.PlayerError, match="999"):
        piece.recordings[0].import_data(write(f"time,bar\n0,1\n2,{'9' * 5000}\n4,3\n", "bars.csv"))


def test_a_column_of_movements(write):
    piece = player.open(write(mei(None, recording(), body=two_movements())))
    piece.recordings[0].import_data(write("Satz;Takt;Zeit\nI;3;1\n;4;3\nII;1;20\n", "a.csv"))
    piece.recordings[0].import_data(write("Movement,Bar,Comment\n1,3,First\n2,1,Second\n", "b.csv"))
    assert anchored(piece) == [("m3", 1), ("m4", 3), ("b1", 20)]
    assert {(1, "First"), (20, "Second")}.issubset(cues(piece))
