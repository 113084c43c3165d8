import pytest

from player.base import processes
from player.engrave.excerpt import standalone
from player.mei.xml import parse
from tests.builders import CORPUS, bar, bars, mei, movement, needs_corpus
from tests.children import CRASH, HANG, let_die
from tests.engrave.helpers import engrave


@pytest.mark.slow
def test_every_bar_and_note_of_every_movement_has_its_box(edition_of):
    text = mei(body=movement(bars(1, 12)) + movement(bars(13, 14).replace('xml:id="m13"', "").replace("m14n2", "m1n1")))
    edition = edition_of(text.replace("<mei ", "<!-- a comment -->\n<mei "))
    systems = [system for result in engrave(edition) for system in result.systems]
    assert len(systems) > 2
    for one in edition.score.bars:
        (system,) = [system for system in systems if one.key in system.bars]
        frame, lefts = system.bars[one.key], [system.box(event.key).left for event in one.events]
        assert frame.left < lefts[0] < lefts[1] < lefts[2] < lefts[3] < frame.right
        assert frame.bottom - frame.top == pytest.approx(720)


@pytest.mark.slow
def test_text_keeps_its_lines_fonts_and_characters(edition_of):
    layer = '<note dur="1" pname="c" oct="4"><verse><syl>&lt;Ré&gt;</syl></verse></note>'
    extra = '<dir tstamp="1" staff="1">dolce <rend fontweight="bold">e</rend><lb/>piano</dir>'
    (result,) = engrave(edition_of(mei(bar(1, layer=layer, extra=extra) + bars(2, 30))))
    lines = [[(run.text, run.bold, run.italic) for run in line.runs] for s in result.systems for line in s.texts]
    assert [("<Ré>", False, False)] in lines
    assert [("dolce\xa0", False, True), ("e", True, True)] in lines
    assert [("piano", False, True)] in lines
    assert [line[0][0] for line in lines if not line[0][0].isdigit()] == ["Étude", "<Ré>", "dolce\xa0", "piano"]


def test_an_excerpt_opens_with_the_clef_key_and_meter_in_force(edition_of):
    section = bar(1, layer='<clef shape="F" line="4"/>') + '<scoreDef keysig="2s" meter.count="3"/>' + bars(2, 4)
    edition = edition_of(mei(section))
    score = edition.score
    root, _ = parse(standalone(edition.document, score.movements[0].element, False, [score.bars[2].element]))
    staff = next(root.iter("staffDef"))
    assert [staff.get(name) for name in ("clef.shape", "keysig", "meter.count")] == ["F", "2s", "3"]
    assert [measure.get("n") for measure in root.iter("measure")] == ["3"]


@pytest.mark.slow
@pytest.mark.parametrize(("code", "cause"), [(CRASH, "crashed"), (HANG, "finish")])
def test_a_crash_or_hang_is_reported_for_each_movement(edition_of, monkeypatch, code, cause):
    let_die(monkeypatch, processes.ENGRAVER, 4, code)
    monkeypatch.setattr("player.engrave.engraver.TIME_LIMIT_S", 0.3 if code == HANG else 30)
    results = engrave(edition_of(mei(body=movement(bar(1)) + movement(bar(2)))))
    assert [(result.movement, cause in result.fault) for result in results] == [(0, True), (1, True)]


@needs_corpus
@pytest.mark.parametrize("name", ["v51_parts-only.mei", "x_mensural_305.mei", "x_neumes_Salzinnes_CF-005.mei"])
def test_unusual_real_scores_are_engraved_whole(edition_of, name):
    edition = edition_of((CORPUS / "scores" / name).read_bytes())
    drawn = {key for result in engrave(edition) for system in result.systems for key in system.rows}
    assert {event.key for one in edition.score.bars for event in one.events} <= drawn
