import unicodedata
from fractions import Fraction

import pytest

from tests.builders import bars, mei, recording, write_silence


@pytest.fixture
def read(edition_of):
    return lambda *arguments, **options: edition_of(mei(None, recording(*arguments), **options)).timelines[0].recording


def spans(one):
    return [(take.media.path.name, take.origin_s, take.begin_s, take.end_s) for take in one.takes]


def test_a_long_chain_of_relative_points_resolves_from_either_end(read):
    chain = "".join(f'<when xml:id="t{n}" interval="0.1" since="#t{n + 1}"/>' for n in range(5000))
    assert read(chain + '<when xml:id="t5000" absolute="1"/>').points[0].time == 501


def test_since_reaches_into_another_recording(edition_of):
    text = recording('<when interval="0:02" inttype="time" since="#far"/>') + recording(
        '<when xml:id="far" absolute="5"/>'
    )
    assert edition_of(mei(None, text)).timelines[0].recording.points[0].time == 7


def test_every_point_that_depends_on_a_broken_one_is_named(edition_of):
    text = '<when xml:id="a" absolute="x"/><when xml:id="b" interval="0:01" inttype="time" since="#a"/>'
    problems = edition_of(mei(None, recording(text))).problems
    assert [problem.message.split(":")[0] for problem in problems] == ["when a", "when b"]


def test_midi_clicks_pass_through_tempo_marks(edition_of):
    section = bars(1, 4, extra={2: '<tempo tstamp="1" midi.bpm="60"/>'})
    text = '<when xml:id="a" absolute="60" abstype="midi"/><when interval="20" inttype="midi" since="#a"/>'
    edition = edition_of(mei(section, recording(text), definition='ppq="10"'))
    assert [point.time for point in edition.timelines[0].recording.points] == [4, 6]


def test_missing_ends_come_from_the_parent_and_then_the_media(read, tmp_path):
    write_silence(tmp_path / "a.wav", 9)
    one = read('<avFile target="a.wav"/><clip begin="2"/><clip end="3"/>')
    assert [(clip.begin, clip.end) for clip in one.clips] == [(2, 9), (0, 3)]


@pytest.mark.parametrize(("seconds", "origin_s"), [(10, 20), (30, 0), (45, 0), (15, 20)])
def test_a_file_is_either_the_excerpt_or_the_whole(read, tmp_path, seconds, origin_s):
    write_silence(tmp_path / "a.wav", seconds)
    assert spans(read('<avFile target="a.wav"/>', 'begin="20" end="30"')) == [("a.wav", origin_s, 20, 30)]


def test_takes_play_as_one_recording_unless_it_has_its_own_file(read, tmp_path):
    for name, seconds in (("i.wav", 3), ("ii.wav", 4), ("all.wav", 12)):
        write_silence(tmp_path / name, seconds)
    takes = '<clip begin="0" end="3"><avFile target="i.wav"/></clip><clip begin="5"><avFile target="ii.wav"/></clip>'
    assert spans(read(takes)) == [("i.wav", 0, 0, 3), ("ii.wav", 5, 5, 9)]
    assert read(takes).end == 9
    assert spans(read('<avFile target="all.wav"/>' + takes)) == [("all.wav", 0, 0, 12)]


def test_bytes_in_a_take_count_from_that_takes_first_sample(read, tmp_path):
    write_silence(tmp_path / "a.wav", 3)
    one = read('<clip begin="10" end="13"><avFile target="a.wav"/><when absolute="8000" abstype="byte"/></clip>')
    assert one.points[0].time == Fraction(21, 2)


def test_of_alternatives_the_first_lossless_one_that_opens_is_played(read, tmp_path):
    write_silence(tmp_path / "lossy.ogg", 1)
    write_silence(tmp_path / "good", 1)
    (tmp_path / "broken.wav").write_text("not sound")
    names = ("gone.flac", "broken.wav", "lossy.ogg", "good")
    one = read("".join(f'<avFile target="{name}" mimetype="audio/mpeg"/>' for name in names))
    assert (spans(one)[0][0], one.missing) == ("good", ())
    assert [file.found for file in one.media] == [False, True, True, True]


@pytest.mark.parametrize(
    "attributes",
    [
        'target="sub/Tr%C3%A4ume%201.wav"',
        'target="sub/Träume 1.wav"',
        r'target="sub\Träume 1.wav"',
        'target="SUB/träume 1.WAV"',
        f'target="{unicodedata.normalize("NFD", "sub/Träume 1.wav")}"',
        'target="Träume 1.wav" xml:base="sub/"',
        'target="file:sub/Träume 1.wav"',
        'target="URI"',
    ],
)
def test_targets_as_people_write_them(read, tmp_path, attributes):
    path = write_silence(tmp_path / "sub" / "Träume 1.wav", 1)
    assert read(f"<avFile {attributes.replace('URI', path.as_uri())}/>").takes[0].media.path.samefile(path)


@pytest.mark.parametrize("target", ["https://example.invalid/a.wav", r"\\server\share\a.wav", "file://server/a.wav"])
def test_remote_targets_are_left_alone(read, target):
    assert [(file.remote, file.found) for file in read(f'<avFile target="{target}"/>').media] == [(True, False)]


def test_decls_describe_recordings_and_clips(read):
    head = '<sourceDesc><source xml:id="s"><bibl><title>Live</title>\n<date>1952</date></bibl></source></sourceDesc>'
    one = read('<clip decls="#s"/>', 'decls="#s"', head=head)
    assert one.description == one.clips[0].description == "Live · 1952"


def test_an_mei_2_timeline_belongs_to_the_recording_that_it_names(edition_of):
    timeline = '<timeline origin="t0" avref="second"><when xml:id="t0"/><when interval="2" since="t0"/></timeline>'
    text = mei(None, recording() + recording('<avFile xml:id="second" target="a"/>'), before=timeline, version="2013")
    assert [[point.seconds for point in one.points] for one in edition_of(text).timelines] == [[], [0, 2]]


@pytest.mark.parametrize(
    ("content", "severity", "words"),
    [
        ('<recording begin="0"/>', "warning", "@betype"),
        ('<recording><clip end="1"/></recording>', "warning", "@betype"),
        ('<recording><when absolute="1"/></recording>', "warning", "@abstype"),
        (recording('<when absolute="1"/><when interval="0:01" inttype="time"/>'), "error", "needs a @since"),
        (recording('<when xml:id="a" absolute="1"/><when interval="2" inttype="time" since="#a"/>'), "error", "whole"),
        (recording('<when xml:id="a" absolute="1"/><when interval="0:02" since="#a"/>'), "error", 'inttype="time"'),
        (recording('<when absolute="1" data="#nothing"/>'), "warning", "#nothing"),
        (recording("", 'decls="#m1"'), "warning", "meiHead"),
        (
            recording('<clip><avFile target="http://example.invalid/a"><clip/></avFile></clip>'),
            "error",
            "must be empty",
        ),
    ],
)
def test_schematron_rules(edition_of, content, severity, words):
    assert [p.severity for p in edition_of(mei(None, content)).problems if words in p.message] == [severity]


def test_takes_that_overlap_and_files_cut_short_are_warned_of(edition_of, tmp_path):
    write_silence(tmp_path / "low.wav", 3)
    high = write_silence(tmp_path / "high.wav", 6)
    high.write_bytes(high.read_bytes()[:48_044])
    clips = (f'<clip begin="0" end="3"><avFile target="{name}.wav"/></clip>' for name in ("low", "high"))
    first, second = edition_of(mei(None, recording("".join(clips)))).problems
    assert "high.wav is heard in place of low.wav" in first.message
    assert "ends at 0:03, but should last 0:06" in second.message
