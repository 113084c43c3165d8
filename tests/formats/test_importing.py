import pytest

import player
from player.cli import main
from tests.builders import bar, bars, mei, recording, write_silence

QUARTER = '<note dur="4" pname="c" oct="4"/>'
# A pickup, bars 1 and 2 twice, then bar 3.
SCORE = bar(0, layer=QUARTER) + bars(1, 3, {1: 'left="rptstart"', 2: 'right="rptend"'})
PLAYED = [("0", 0.5), ("1", 1), ("2", 3), ("1", 5), ("2", 7), ("3", 9)]
OURS = "seconds,measure_id,measure_n\n" + "".join(f"{seconds:.3f},m{n},{n}\n" for n, seconds in PLAYED)


def asap():
    return "".join(
        f"{n / 2:.2f}\t{n / 2:.2f}\t{'db' if n % 4 == 2 else 'b'}{',4/4' * (n == 2)}\n" for n in range(1, 22)
    )


BAR_FILES = {
    "ours": OURS,
    "asap": asap(),
    "instants as written": "".join(f"{s:.9f},{n}.1\n{s + 0.1:.9f},{n}.10\n" for n, s in PLAYED),
    "instants as played": "TIME,LABEL\n0.5,1.4\n" + "".join(f"{s},{n}.1\n" for n, (_, s) in enumerate(PLAYED[1:], 2)),
    "instants in samples": "FRAME\tLABEL\n" + "".join(f"{round(s * 8000)}\t{n}\n" for n, s in PLAYED),
    "bare instants": "".join(f"{s:.9f}\n" for _, s in PLAYED),
    "bare instants with decimal commas": "".join(f"{s:.9f}\n".replace(".", ",") for _, s in PLAYED),
    "layer": '<?xml version="1.0"?>\n<!DOCTYPE sonic-visualiser>\n'
    + '<sv><data><model sampleRate="100" dataset="0"/><dataset id="0">'
    + "".join(f'<point frame="{round(s * 100)}" label="{n}.1"/>' for n, s in PLAYED)
    + "</dataset></data></sv>",
    "winterreise": "start;measure\n0.5;000.750\n1.0;001.000\n3.0;002.000\n"
    "5.0;003.000\n7.0;004.000\n9.0;005.000\n11.5;005.999\n",
    "tilia": "time,measure,is_first_in_measure\n" + "".join(f"{s},{n},True\n{s + 0.2},{n},False\n" for n, s in PLAYED),
    "piano precision": "LABEL,TIME,FRAME\n" + "".join(f"{n}+0/1,{s},0\n{n}+1/8,N,N\n" for n, s in PLAYED),
    "soundslice": "[[0,0.5],[1,1],[1,2,240],[2,3],[3,5],[4,7],[5,9],[6,11]]",
    "spreadsheet": "Bar times;;\r\n;;\r\nSeconds;Measure_ID;Measure_N\r\n"
    + "".join(f" {s:.1f} ;m{n};{n}\r\n;;\r\n".replace(".", ",") for n, s in PLAYED),
    "utf-16": OURS.replace(",", "\t").encode("utf-16"),
    "columns in another order": "measure_n,measure_id,seconds\n" + "".join(f'"{n}","m{n}","{s}"\n' for n, s in PLAYED),
}


@pytest.fixture
def piece(write, tmp_path):
    write_silence(tmp_path / "a.wav", 12)
    return player.open(write(mei(SCORE, recording('<avFile target="a.wav"/>'))))


def played(piece):
    return [(one.bar.n, one.time) for one in piece.recordings[0].bars if one.anchored]


@pytest.mark.parametrize("name", BAR_FILES)
def test_every_kind_of_bar_table_gives_the_same_bars(piece, write, name):
    summary = piece.recordings[0].import_data(write(BAR_FILES[name], "data"))
    assert played(piece) == PLAYED
    assert "The first row is a pickup." in summary
    assert ("The last row is the end of the music." in summary) == (name in ("winterreise", "soundslice"))


def test_a_count_of_downbeats_tells_that_the_repeat_was_left_out(piece, write):
    piece.recordings[0].import_data(write("1.0\n3.0\n5.0\n", "data"))
    assert played(piece) == [("1", 1), ("2", 3), ("3", 5)]


def test_a_bar_split_by_a_repeat_sign_has_one_downbeat(write):
    section = (
        bar(0, layer=QUARTER) + bar(1) + bar(2, 'right="rptend"', layer=QUARTER * 3) + bar(3, layer=QUARTER) + bar(4)
    )
    one = player.open(write(mei(section, recording()))).recordings[0]
    one.import_data(write("1.0\n3.0\n5.0\n7.0\n9.0\n", "data"))
    assert [(b.bar.n, b.time) for b in one.bars][:5] == [("1", 1), ("2", 3), ("0", 4.5), ("1", 5), ("2", 7)]


def test_the_guesses_can_be_overruled_and_a_second_import_replaces_the_first(piece, write):
    path = write("1.0\n3.0\n5.0\n", "data")
    piece.recordings[0].import_data(path)
    piece.recordings[0].import_data(path, pickup=True, last_is_end=True)
    assert played(piece) == [("0", 1), ("1", 3)]


@pytest.mark.parametrize(
    "text",
    [
        '1.500000\t4.000000\t"Thème", a\n\\\t100.0\t200.0\n4,000000\t9,250000\n',
        'TIME,VALUE,DURATION,LABEL\n1.5,0,2.5,"""Thème"",\na"\n4,1,5.25,\n',
        '1.5,0,2.5,"""Thème"", a"\n4,1,5.25\n'.encode("cp1252"),
        'start,end,level,label\n1.5,4,1,"""Thème"", a"\n4,9.25,1,\n',
    ],
    ids=["audacity", "regions", "regions without a header", "tilia"],
)
def test_spans_become_clips(piece, write, text):
    piece.recordings[0].import_data(write(text, "data"))
    assert [(c.begin, c.end, c.label) for c in piece.recordings[0].clips] == [(1.5, 4, '"Thème", a'), (4, 9.25, "")]


@pytest.mark.parametrize("text", ["2.500000\t2.500000\tHorns <enter>\n", "time,label,comments\n2.5,Horns <enter>,\n"])
def test_labelled_points_become_annotations(piece, write, text):
    piece.recordings[0].import_data(write(text, "data"))
    assert [(cue.seconds, cue.annotation.text) for cue in piece._edition.timelines[0].cues] == [(2.5, "Horns <enter>")]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (OURS.replace("3.000", "soon"), ':4: "soon" is not a time'),
        (OURS.replace("m3", "m77"), ':7: the score has no bar "m77"'),
        ("".join(f"{n}.5\n" for n in range(9)), ":6: this would be bar 6"),
        ("1,1\n3,2\n", ":1: it is not clear"),
        ("[[0,1],[1]]", "syncpoint 2"),
        (OURS.replace("3.000", "#REF!"), ':4: "#REF!" is not a time'),
        ("n/a\t4.000000\tOne\n4.000000\t9.000000\tTwo\n9.000000\t9.500000\tEnd\n", ':1: "n/a" is not a time'),
        ("1.000000\t2.000000\tDvořák\n".encode("cp1250"), "save it as UTF-8"),
        ("no times here", "no row"),
    ],
)
def test_a_bad_row_is_named_and_nothing_is_written(write, tmp_path, capsys, text, words):
    assert main(["import", str(write(mei(SCORE))), str(write(text, "data")), "-o", str(tmp_path / "out.mei")]) == 1
    assert words in capsys.readouterr().err
    assert not (tmp_path / "out.mei").exists()


def test_import_on_the_command_line_adds_the_audio(write, tmp_path):
    audio, out = write_silence(tmp_path / "take.wav", 12), tmp_path / "out.mei"
    assert (
        main(["import", str(write(mei(SCORE))), str(write(OURS, "data")), "--audio", str(audio), "-o", str(out)]) == 0
    )
    assert (played(player.open(out)), player.open(out).recordings[0].label) == (PLAYED, "take")
