import pytest

from tests.builders import bar, bars, mei

START, END = 'left="rptstart"', 'right="rptend"'


def words(text):
    return f'<dir tstamp="4">{text}</dir>'


def mark(name):
    return f'<repeatMark tstamp="1" func="{name}"/>'


def ending(n, content):
    return f'<ending n="{n}">{content}</ending>'


def section(name, content):
    return f'<section xml:id="{name}">{content}</section>'


CASES = {
    "repeat": (bars(1, 3, {2: END}), "12123"),
    "inner repeat": (bars(1, 4, {2: START, 3: END}), "123234"),
    "both ways": (bars(1, 4, {2: 'right="rptboth"', 4: END}), "12123434"),
    "second repeat without an opening sign": (bars(1, 4, {2: END, 4: END}), "12123434"),
    "signs on the other bar": (bars(1, 4, {1: 'right="rptstart"', 4: 'left="rptend"'}), "123234"),
    "endings": (bar(1) + ending(1, bar(2, END)) + ending(2, bar(3)) + bar(4), "12134"),
    "three times": (bar(1) + ending("1, 2", bar(2, END)) + ending(3, bar(3)), "121213"),
    "first ending alone": (bar(1) + ending(1, bar(2, END)) + bars(3, 4, {4: END}), "1213434"),
    "second ending opens a repeat": (
        bar(1) + ending(1, bar(2, END)) + ending(2, bar(3, START)) + bar(4, END),
        "1213434",
    ),
    "da capo al fine": (bars(1, 4, {1: END}, {2: words("Fine"), 4: words("Da Capo al Fine")}), "1123412"),
    "da capo takes the last ending": (
        bar(1) + ending(1, bar(2, END)) + ending(2, bar(3, extra=words("Fine."))) + bar(4, extra=words("D.C.")),
        "1213413",
    ),
    "da capo after a repeat in the same bar": (
        bars(1, 3, {2: START, 3: END}, {1: mark("fine"), 3: mark("daCapo")}),
        "123231",
    ),
    "dal segno al coda": (
        bars(
            1, 6, {5: START, 6: END}, {2: mark("segno"), 3: words("To Coda"), 4: words("D.S. al Coda"), 5: mark("coda")}
        ),
        "1234235656",
    ),
    "two coda signs": (bars(1, 4, {}, {1: mark("coda"), 3: mark("daCapo"), 4: mark("coda")}), "12314"),
    "words that are no jump": (bars(1, 3, {}, {1: words("cresc. sin al fine"), 2: words("senza da capo")}), "123"),
    "expansion": ('<expansion plist="#b #a #b"/>' + section("a", bars(1, 2, {2: END})) + section("b", bar(3)), "3123"),
    "nested expansion": (
        '<expansion plist="#a #c #a"/>'
        + section("a", '<expansion plist="#b #b"/>' + section("b", bar(1)))
        + section("c", bar(2)),
        "11211",
    ),
    "expansion of expansions": (
        '<expansion plist="#twice #c"/>'
        + section("a", '<expansion plist="#b"/><expansion xml:id="twice" plist="#b #b"/>' + section("b", bar(1)))
        + section("c", bar(2)),
        "112",
    ),
    "struck-out expansion": (
        '<del><expansion plist="#b #a"/></del>' + section("a", bar(1, END)) + section("b", bar(2)),
        "112",
    ),
    "endings counted through the piece": (
        bar(1)
        + ending(1, bar(2, END))
        + ending(2, bar(3))
        + bar(4, START)
        + ending(3, bar(5, END))
        + ending(4, bar(6)),
        "12134546",
    ),
    "endings named in words": (
        bar(1) + f'<ending n="7" label="prima volta">{bar(2, END)}</ending><ending label="2da">{bar(3)}</ending>',
        "1213",
    ),
    "first ending that closes with a jump": (
        bars(1, 2, extra={2: mark("segno")}) + ending(1, bar(3, extra=words("D.S."))) + ending(2, bar(4)),
        "12324",
    ),
    "third ending after the bridge": (
        bar(1) + ending(1, bar(2, END)) + ending(2, bar(3)) + bar(4, extra=words("D.C.")) + ending(3, bar(5)),
        "1213415",
    ),
    "jump that names its ending": (
        bar(1) + ending(1, bar(2, END)) + ending(2, bar(3)) + bar(4, extra=words("D.C. al 1st ending")),
        "12134124",
    ),
    "second segno and second coda": (
        bars(
            1,
            8,
            extra={
                1: mark("segno"),
                2: words("To Coda"),
                3: words("Segno 2"),
                4: words("To Coda II"),
                5: words("D.S. al Coda"),
                6: words("Coda"),
                7: words("D.S.S. al Coda II"),
                8: words("Coda II"),
            },
        ),
        "12345" + "12" + "67" + "34" + "8",
    ),
    "leaving a repeat for the coda": (
        bars(1, 3, {2: END}, {1: words("2nd time to Coda"), 3: words("Coda")}),
        "1213",
    ),
    "fine on the last time through": (bars(1, 2, {2: END}, {1: words("Fine last time")}), "121"),
    "second time, counting the jump": (
        bars(1, 4, {2: END}, {1: words("To Coda 2nd time"), 3: words("D.C. al Coda"), 4: words("Coda")}),
        "1212314",
    ),
    "repeat that is taken after the jump": (
        bars(1, 3, {1: f'{END} type="repeat-after-jump"', 2: END}, {2: words("Fine"), 3: words("D.C. al Fine")}),
        "11223112",
    ),
    "broken expansion": ('<expansion plist="#gone"/>' + bars(1, 2, {1: END}), "112"),
}


@pytest.mark.parametrize("name", CASES)
def test_playing_order(edition_of, name):
    content, expected = CASES[name]
    score = edition_of(mei(content)).score
    assert "".join(score.bars[index].n for index in score.order) == expected


def test_an_expansion_that_multiplies_is_refused(edition_of):
    content = section("s0", bar(1))
    for level in range(1, 12):
        content = section(f"s{level}", f'<expansion plist="{f"#s{level - 1} " * 10}"/>{content}')
    edition = edition_of(mei(content))
    assert edition.score.order == [0]
    assert "limit" in edition.problems[0].message
