import pytest

from tests.builders import bar, mei, movement


def note(name, attributes=""):
    return f'<note dur="4" pname="{name[0]}" oct="{name[1]}" {attributes}/>'


@pytest.mark.parametrize(
    ("definition", "section", "pitches"),
    [
        ('keysig="2f"', bar(1, layer=note("b4") + note("e5") + note("a4")), [70, 75, 69]),
        (
            'key.sig="1s"',
            bar(1, layer=note("f4", 'accid="n"') + note("f4") + note("f5")) + bar(2, layer=note("f4")),
            [65, 65, 78, 66],
        ),
        (
            "",
            bar(1, layer=note("c4", 'accid="s" tie="i"')) + bar(2, layer=note("c4", 'tie="t"') + note("c4")),
            [61, 61, 60],
        ),
        ("", bar(1, layer=note("c4", 'accid.ges="f" oct.ges="5"') + note("c4", 'pnum="40"')), [71, 40]),
        (
            "",
            bar(1, layer=note("f4") + '<keySig sig="1s"/>' + note("f4"))
            + '<scoreDef keysig="0"/>'
            + bar(2, layer=note("f4")),
            [65, 66, 65],
        ),
        (
            "",
            bar(
                1, layer=note("c4") * 3, extra='<octave staff="1" dis="8" dis.place="above" tstamp="2" tstamp2="0m+2"/>'
            ),
            [60, 72, 60],
        ),
    ],
    ids=["key", "accidentals last for the bar", "tie", "gestural", "key changes", "octave line"],
)
def test_sounding_pitch(edition_of, definition, section, pitches):
    assert [
        one.pitch for notes in edition_of(mei(section, definition=definition)).snapshot.notes for one in notes
    ] == pitches


def test_a_transposing_instrument_sounds_at_concert_pitch(edition_of):
    staves = '<staffGrp><staffDef n="1" lines="5" trans.semi="-2" trans.diat="-1"/></staffGrp>'
    assert edition_of(mei(body=movement(bar(1, layer=note("d5")), staves=staves))).snapshot.notes[0][0].pitch == 72
