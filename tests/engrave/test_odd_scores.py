"""Valid MEI that Verovio does not take as it stands."""

import pytest

from player.base.progress import no_progress
from player.cli import main
from player.engrave.engraver import engrave_excerpt, engrave_whole
from player.engrave.excerpt import standalone
from player.engrave.systems import AS_ENCODED, EngravedMovement
from tests.builders import STAFF, bar, bars, mei, movement

pytestmark = pytest.mark.slow

WIDTH = 21_000
DEFINITION = f'<scoreDef meter.count="4" meter.unit="4">{STAFF}</scoreDef>'
SECOND_STAFF = '<staff n="2"><layer><mRest/></layer></staff>'
BODIES = {
    "a definition inside the section": f"<section>{DEFINITION}{bars(1, 3)}</section>",
    "a definition two sections deep": f"<section><pb/><section>{DEFINITION}{bars(1, 3)}</section></section>",
    "the meter first, and the staves later": f'<scoreDef meter.sym="cut"/><section>{DEFINITION}{bars(1, 3)}</section>',
    "a staff with no lines": DEFINITION.replace('lines="5"', "") + f"<section>{bars(1, 3)}</section>",
    "a staff that is not listed": f"{DEFINITION}<section>{bars(1, 3, extra={2: SECOND_STAFF})}</section>",
    "no definition": f"<section>{bars(1, 3)}</section>",
    "a definition in a reading": f"<app><lem>{DEFINITION}</lem><rdg/></app><section>{bars(1, 3)}</section>",
    "an ossia with no number": DEFINITION
    + "<section>"
    + bars(1, 3)
    .replace("<staff ", '<ossia><staff><layer><note pname="a" oct="4" dur="1"/></layer></staff><staff ', 1)
    .replace("</staff></measure>", "</staff></ossia></measure>", 1)
    + "</section>",
}


def drawn_notes(edition, systems):
    return [event.key for one in edition.score.bars for event in one.events if any(s.box(event.key) for s in systems)]


@pytest.mark.parametrize("name", BODIES)
def test_it_is_engraved_whole_and_in_part(edition_of, name):
    edition = edition_of(mei(body=f"<mdiv><score>{BODIES[name]}</score></mdiv>"))
    (whole,) = engrave_whole(edition.snapshot.data, 0, 1, WIDTH, no_progress)
    assert len(drawn_notes(edition, whole.systems)) == 12
    score = edition.score
    last_bar = standalone(edition.document, score.movements[0].element, False, [score.bars[2].element])
    assert len(drawn_notes(edition, engrave_excerpt(last_bar, WIDTH, AS_ENCODED, no_progress).systems)) == 4


def test_the_parts_of_a_divided_measure_and_a_correction_are_drawn_as_they_are_played(edition_of):
    note = '<note xml:id="{}" pname="c" oct="4" dur="2"/>'.format
    layer = f'{note("a")}<barLine form="rptend"/><choice><sic>{note("wrong")}</sic><corr>{note("b")}</corr></choice>'
    edition = edition_of(mei(bar(1, layer=layer)))
    system = engrave_whole(edition.snapshot.data, 0, 1, WIDTH, no_progress)[0].systems[-1]
    first, second = (system.bars[one.key] for one in edition.score.bars)
    assert first.left < system.box("a").left < first.right == second.left < system.box("b").left < second.right
    assert system.box("wrong") is None


@pytest.fixture
def failing(monkeypatch):
    """Makes the engraver fail on some movements."""

    def fail_on(*movements):
        def engrave(*arguments, **options):
            results = engrave_whole(*arguments, **options)
            return [
                EngravedMovement(one.movement, [], fault="it broke") if one.movement in movements else one
                for one in results
            ]

        for module in ("cli.check", "export.system_source"):
            monkeypatch.setattr(f"player.{module}.engrave_whole", engrave)

    return fail_on


def test_check_reports_music_that_cannot_be_engraved(write, failing, capsys):
    path = write(mei(body=movement(bars(1, 2)) + movement(bars(3, 4))))
    assert main(["check", str(path)]) == 0
    failing(1)
    assert main(["check", str(path)]) == 1
    assert "error: this movement cannot be engraved: it broke" in capsys.readouterr().out


@pytest.mark.parametrize(("command", "name"), [("handout", "out.pdf"), ("guide", "out.html")])
def test_a_handout_or_guide_does_not_pass_over_missing_music(qapp, write, failing, capsys, command, name):
    path = write(mei(body=movement(bars(1, 1)) + movement(bars(2, 2))))
    output = path.with_name(name)
    failing(0, 1)
    assert (main([command, str(path), "-o", str(output)]), output.exists()) == (1, False)
    assert "the music cannot be engraved: it broke" in capsys.readouterr().err
    failing(1)
    assert (main([command, str(path), "-o", str(output)]), output.exists()) == (1, True)
    assert "Movement 2 cannot be engraved: it broke" in capsys.readouterr().err
