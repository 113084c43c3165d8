import pytest
from lxml import etree

from player.engrave.excerpt import standalone
from player.engrave.systems import STAFF_SPACE, EngravingOptions
from player.project.edition import Edition
from player.score.structure import scores
from tests.builders import CORPUS, mei, movement, needs_corpus
from tests.engrave.helpers import engrave


def ensemble(controls):
    """Two players and a piano. Note `s2m3b` is on the second staff, in the second half of bar 3. Only bar 2 has a B."""
    definitions = [f'<staffDef n="{n}" lines="5" clef.shape="G" clef.line="2"/>' for n in range(1, 5)]
    group = (
        f'<staffGrp>{"".join(definitions[:2])}<staffGrp symbol="brace">{"".join(definitions[2:])}</staffGrp></staffGrp>'
    )

    def staff(n, m):
        notes = (f'<note xml:id="s{n}m{m}{half}" dur="2" pname="{"aba"[m - 1]}" oct="4"/>' for half in "ab")
        return f'<staff n="{n}"><layer>{"".join(notes)}</layer></staff>'

    section = "".join(
        f'<measure n="{m}">{"".join(staff(n, m) for n in range(1, 5))}{controls if m == 1 else ""}</measure>'
        for m in (1, 2, 3)
    )
    return mei(body=movement(section, staves=group))


def curves_for_verovio(edition, **options):
    text = standalone(edition.document, scores(edition.document)[0], False, (), EngravingOptions(**options))
    return [tuple(map(one.get, ("staff", "startid", "endid"))) for one in etree.fromstring(text).iter("slur", "tie")]


@pytest.mark.parametrize(
    ("tag", "written", "wanted"),
    [
        ("slur", ("4", "#s1m1a", "#s1m1b"), [("1", "#s1m1a", "#s1m1b")]),
        ("slur", ("2 4", "#s2m1a", "#s2m3b"), [("2", "#s2m1a", "#s2m3b")]),
        ("slur", ("3", "#s4m1a", "#s3m1b"), [("3", "#s4m1a", "#s3m1b")]),
        ("slur", ("1", "#s1m1a", "#s4m1b"), []),
        ("tie", ("1 2", "#s1m1a", "#s2m1b"), [("1", "#s1m1a", "#s1m1b")]),
        ("tie", ("3", "#s3m1a", "#s4m1b"), [("3", "#s3m1a", "#s4m1b")]),
        ("tie", ("1", "#s1m1a", "#s1m3a"), [("1", "#s1m1a", "#s1m1b")]),
        ("tie", ("1", "#s1m1b", "#s1m3a"), []),
    ],
)
def test_a_curve_stays_with_its_player_and_the_file_is_unchanged(edition_of, tag, written, wanted):
    edition = edition_of(ensemble('<{} staff="{}" startid="{}" endid="{}"/>'.format(tag, *written)))
    before = etree.tostring(edition.document.root)
    assert curves_for_verovio(edition) == wanted
    assert etree.tostring(edition.document.root) == before


def test_a_stray_slur_falls_back_on_its_beats(edition_of):
    edition = edition_of(ensemble('<slur staff="1" tstamp="1" tstamp2="0m+3" startid="#s4m1a" endid="#s1m1b"/>'))
    assert curves_for_verovio(edition) == [("1", None, None)]


def test_a_slur_is_not_hidden_with_the_staff_that_it_wrongly_names(edition_of):
    edition = edition_of(ensemble('<slur staff="2" startid="#s1m1a" endid="#s1m1b"/>'))
    assert curves_for_verovio(edition, hidden=frozenset({(0, "2")})) == [("1", "#s1m1a", "#s1m1b")]


def slur_heights_in_spaces(edition):
    keys = {edition.document.key(slur) for slur in edition.document.root.iter("slur")}
    systems = (system for result in engrave(edition) for system in result.systems)
    boxes = (system.box(key) for system in systems for key in keys.intersection(system.rows))
    return [(box.bottom - box.top) / STAFF_SPACE for box in boxes]


@pytest.mark.slow
def test_a_slur_that_names_the_wrong_staff_is_drawn_like_any_other(edition_of):
    slur = '<slur staff="{}" curvedir="below" startid="#s1m1a" endid="#s1m2b"/>'
    (wrong,) = slur_heights_in_spaces(edition_of(ensemble(slur.format(4))))
    assert [wrong] == slur_heights_in_spaces(edition_of(ensemble(slur.format(1))))


@needs_corpus
def test_no_slur_of_a_quartet_with_mixed_up_staves_is_giant():
    heights = slur_heights_in_spaces(Edition.open(CORPUS / "scores" / "v51_Beethoven_Op18_No1.mei"))
    assert len(heights) > 1800
    assert max(heights) < 10
