import pytest

from tests.convert.helpers import pitches

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("music", "expected"),
    [
        ("K:G\n|: F =F f | F4 :|", [66, 65, 77, 66] * 2),
        ("K:Ddor\nB ^c- | c [K:F] B |]", [71, 73, 70]),
        ("K:C\nC |1 D :|2 E |]", [60, 62, 60, 64]),
        ("K:C\nC :: D | [1 E :| [2 F ||", [60, 60, 62, 64, 62, 65]),
        ("K:C\nC !fine! | D !D.C.! |]", [60, 62, 60]),
        ("V:1\nV:2 clef=bass\nK:C\n[V:1] c d | e4 |\n[V:2] C,2 | [E,G,]4 |", [72, 48, 74, 52, 55, 76]),
    ],
)
def test_abc(edition_of, music, expected):
    edition = edition_of(f"X:1\nT:Tune\nM:4/4\nL:1/4\n{music}\n")
    assert (pitches(edition), edition.problems, edition.title) == (expected, [], "Tune")


def test_abc_rhythm_words_and_tunes(edition_of):
    text = (
        "X:1\nT:One\nM:2/4\nL:1/8\nQ:1/4=60\nK:C\nG | c>d (3efg | [ce]3/2 z/ @ A2 |\nw: a b-c\n\nX:2\nT:Two\nK:C\nC|\n"
    )
    edition = edition_of(text)
    onsets = [round(tone.start_s, 2) for tone in edition.snapshot.written_sequence.tones]
    assert onsets == [0, 0.5, 1.25, 1.5, 1.83, 2.17, 2.5, 2.5, 3.5, 4.5]
    assert [(one.label, edition.score.bar_label(one.bars[0])) for one in edition.score.movements] == [
        ("One", "0"),
        ("Two", "1"),
    ]
    assert [syllable.text for syllable in edition.document.all_named("syl")] == ["a", "b", "c"]
    assert [problem.message for problem in edition.problems] == ['on line 7, "@" is not understood, and is left out']
