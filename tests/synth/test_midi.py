"""Each item of MIDI markup, written to a file and read back by another library."""

import pytest
import symusic

from player.cli import main
from tests.builders import bar, bars, mei, movement


def note(attributes="", name="c4", duration="4"):
    return f'<note dur="{duration}" pname="{name[0]}" oct="{name[1]}" {attributes}/>'


def staff_definition(attributes="", inside="", n=1):
    return f'<staffDef n="{n}" lines="5" {attributes}>{inside}</staffDef>'


@pytest.fixture
def midi(write, tmp_path):
    def read(section, definition="", staves=None, version="5.1"):
        group = f"<staffGrp>{staves or staff_definition()}</staffGrp>"
        path = write(mei(body=movement(section, definition, staves=group), version=version))
        assert main(["synth", str(path), "-o", str(tmp_path / "out.mid")]) == 0
        return symusic.Score(str(tmp_path / "out.mid")).to("second")

    return read


def played(score):
    return sorted((round(n.time, 3), round(n.duration, 3), n.pitch) for track in score.tracks for n in track.notes)


def velocities(score):
    return [n.velocity for n in sorted((n for track in score.tracks for n in track.notes), key=lambda n: n.time)]


def controls(score):
    return [(round(c.time, 3), c.number, c.value) for track in score.tracks for c in track.controls]


@pytest.mark.parametrize(
    ("attributes", "version", "start_s", "length_s"),
    [
        ('dur.ges="24p"', "2013", 0.5, 0.25),
        ('dur.ges="8.r"', "3.0.0", 0.5, 0.375),
        ('dur.ges="0.2s"', "3.0.0", 0.5, 0.2),
        ('dur.ges="2b"', "3.0.0", 0.5, 1),
        ('dur.ges="16" dots.ges="1"', "4.0.1", 0.5, 0.188),
        ('dur.ppq="12"', "5.1", 0.5, 0.125),
        ('dur.real="1.25"', "5.1", 0.5, 1.25),
        ('artic="stacc" dur.ppq="48"', "5.1", 0.5, 0.25),
        ('tstamp.ges="2.5"', "5.1", 0.75, 0.5),
        ('tstamp.ges="72"', "2013", 0.75, 0.5),
        ('tstamp.ges="60p"', "3.0.0", 0.625, 0.5),
        ('tstamp.real="00:00:00.6"', "5.1", 0.6, 0.5),
    ],
)
def test_performed_onsets_and_durations(midi, attributes, version, start_s, length_s):
    score = midi(bar(1, layer='<rest dur="4"/>' + note(attributes)), 'ppq="48"', version=version)
    assert played(score) == [pytest.approx((start_s, length_s, 60), abs=0.0011)]


def test_each_staff_has_its_own_ppq(midi):
    staves = "".join(
        f'<staff n="{n}"><layer>{note(f"pnum=&{60 + n}& dur.ppq=&4&")}</layer></staff>' for n in (1, 2)
    ).replace("&", '"')
    score = midi(f"<measure>{staves}</measure>", 'ppq="4"', staff_definition() + staff_definition('ppq="8"', n=2))
    assert played(score) == [(0, 0.25, 62), (0, 0.5, 61)]


@pytest.mark.parametrize(
    ("attributes", "version", "program", "expected"),
    [
        ('midi.instrname="Violin" midi.volume="90" midi.pan="20"', "2013", 40, [(0, 7, 90), (0, 10, 20)]),
        ('midi.instrnum="73" midi.volume="50%" midi.pan="100%"', "4.0.1", 73, [(0, 7, 64), (0, 10, 127)]),
        ('midi.instrnum="74o"', "5.1", 73, []),
        ('midi.instrname="Bagpipe"', "2013", 109, []),
    ],
)
def test_instruments(midi, attributes, version, program, expected):
    score = midi(bar(1), staves=staff_definition(inside=f"<instrDef {attributes}/>"), version=version)
    assert ([track.program for track in score.tracks], controls(score)) == ([program], expected)


@pytest.mark.parametrize(
    ("channel", "version", "drums"),
    [("10", "3.0.0", True), ("10", "5.1", False), ("9", "5.1", True), ("10o", "5.1", True)],
)
def test_channels_count_from_one_before_mei_4(midi, channel, version, drums):
    score = midi(bar(1), staves=staff_definition(inside=f'<instrDef midi.channel="{channel}"/>'), version=version)
    assert [track.is_drum for track in score.tracks] == [drums]


def test_midi_commands_act_at_their_beat(midi):
    commands = '<cc num="64" val="127" tstamp="2"/><vel num="33" form="on" tstamp="2"/>'
    commands += '<prog num="19" tstamp="3"/><chan num="9" tstamp="4"/>'
    score = midi(bar(1, extra=f'<midi staff="1">{commands}</midi>', layer=note() + note() + note('vel="120"') + note()))
    tracks = {
        (track.program, track.is_drum): [round(n.time, 3) for n in track.notes] for track in score.tracks if track.notes
    }
    assert tracks == {(0, False): [0, 0.5], (19, False): [1], (0, True): [1.5]}
    assert (controls(score), velocities(score)) == ([(0.5, 64, 127)], [80, 33, 120, 33])


@pytest.mark.parametrize(
    ("kind", "event", "seconds"),
    [
        ("mensural", note(duration="brevis"), 4),
        ("neume", '<syllable><neume><nc pname="c" oct="4"/></neume></syllable>', 0.5),
    ],
)
def test_without_measures_a_command_acts_at_the_next_event(midi, kind, event, seconds):
    layer = f'{event}<midi><cc num="7" val="50"/></midi>{event}'
    score = midi(f'<staff n="1"><layer>{layer}</layer></staff>', staves=staff_definition(f'notationtype="{kind}"'))
    assert (controls(score), [start for start, _, _ in played(score)]) == ([(seconds, 7, 50)], [0, seconds])


def test_ties_grace_notes_and_transposition(midi):
    first = bar(1, layer=note('xml:id="a"', duration="1"), extra='<tie startid="#a" endid="#b"/>')
    second = bar(2, layer=note('xml:id="b"', duration="2") + note('grace="unacc"', "e4", "8") + note("", "d4", "2"))
    assert played(midi(first + second, staves=staff_definition('trans.semi="-2"'))) == [
        (0, 3, 58),
        (2.94, 0.06, 62),
        (3, 1, 60),
    ]


def test_dynamics_and_hairpins(midi):
    marks = {
        1: '<dynam staff="1" tstamp="1">p</dynam><dynam staff="1" tstamp="3">sf</dynam>',
        2: '<hairpin staff="1" form="cres" tstamp="1" tstamp2="1m+1"/>',
        3: '<dynam staff="1" tstamp="1">ff</dynam>',
    }
    assert velocities(midi(bars(1, 3, extra=marks)))[:10] == [50, 50, 70, 50, 50, 66, 81, 96, 112, 112]


def test_repeats_and_tempo_changes(midi):
    score = midi(bars(1, 2, {2: 'right="rptend"'}, {2: '<tempo tstamp="3" mm="60"/>'}))
    assert [(round(tempo.time, 3), round(tempo.qpm)) for tempo in score.tempos] == [
        (0, 120),
        (3, 60),
        (5, 120),
        (8, 60),
    ]
    assert [start for start, _, _ in played(score)][4:10] == [2, 2.5, 3, 4, 5, 5.5]
