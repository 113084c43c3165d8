import random
from itertools import combinations

import pytest

from player.editing import annotations, markup, spans
from player.engrave.analysis_marks import SystemMarks, drawn_marks, marks_room
from player.engrave.brackets import ROW_HEIGHT
from player.engrave.layer_looks import layer_looks
from player.engrave.shapes import Words, text_width
from player.engrave.system_map import SystemMap
from player.engrave.systems import Box, System, pack_boxes
from player.score.model import Place
from player.score.spans import ScoreSpan, whole_bars
from tests.builders import bars, mei

BAR_WIDTH = 3000
LAYERS = "form", "key", "cadence", "motif", "phrase", "texture", "topic", "dynamics"


@pytest.fixture
def marks_of(edition_of):
    """The marks over bars 9 to 16 of 24, from (layer, label, first bar, last bar)."""

    def lay_out(*spans, remarks=(), **options):
        extra = {number: f'<annot startid="#m{number}">Listen</annot>' for number in remarks}
        for layer, label, first, last in spans:
            annot = f'<annot type="{layer}" label="{label}" startid="#m{first}" endid="#m{last}"/>'
            extra[first] = extra.get(first, "") + annot
        edition = edition_of(mei(bars(1, 24, extra=extra)))
        boxes = {
            bar.key: Box(number * BAR_WIDTH, 0, (number + 1) * BAR_WIDTH, 720)
            for number, bar in enumerate(edition.score.bars[8:16])
        }
        whole = Box(0, 0, 8 * BAR_WIDTH, 720)
        system = System(whole.right, whole.bottom, [], [], whole, boxes, {}, pack_boxes(()), whole)
        return SystemMarks(SystemMap(edition.score, system), edition.analysis, **options)

    return lay_out


def rows(marks):
    return len({mark.box.top for mark in marks.drawn()})


def by_label(marks):
    return {mark.subject.label: mark for mark in marks.drawn() if isinstance(mark.subject, ScoreSpan)}


def test_spans_that_only_pass_through_share_one_line_of_words(marks_of):
    marks = marks_of(*((layer, layer, 1, 24) for layer in LAYERS))
    assert (rows(marks), set(by_label(marks))) == (1, set(LAYERS))
    assert marks.room.above < 2 * ROW_HEIGHT
    assert not any(mark.opens or mark.closes for mark in marks.drawn())


def test_spans_that_end_and_begin_together_share_a_row_and_have_true_edges(marks_of):
    old = [("form", "A", 1, 12), ("form", "a", 5, 12), ("key", "I", 1, 12)]
    new = [("form", "B", 13, 24), ("form", "b", 13, 20), ("key", "V", 13, 24)]
    marks = marks_of(*old, *new)
    found = by_label(marks)
    assert rows(marks) == 1
    assert found["A"].box.right == pytest.approx(4 * BAR_WIDTH, abs=90)
    assert found["B"].box.left == pytest.approx(4 * BAR_WIDTH, abs=90)
    assert [(found[label].opens, found[label].closes) for label in "ABV"] == [
        (False, True),
        (True, False),
        (False, False),
    ]
    assert found["V"].shared_bracket[:2] == (found["V"].subject, found["B"].box)


def test_layers_and_markers_share_a_row_where_they_fit(marks_of):
    marks = marks_of(("key", "V", 10, 12), ("cadence", "PAC", 14, 14), ("motif", "x", 15, 16), remarks=[9])
    assert marks.room.above < 2 * ROW_HEIGHT


def test_brackets_are_cut_short_only_where_whole_ones_would_take_many_rows(marks_of):
    alone = marks_of(("form", "Theme", 9, 24), remarks=[12])
    assert by_label(alone)["Theme"].box.right == pytest.approx(8 * BAR_WIDTH, abs=90)
    crowded = marks_of(("key", "V", 9, 24), ("form", "B", 11, 24), ("texture", "t", 13, 24), ("topic", "u", 15, 24))
    assert crowded.room.above < 2 * ROW_HEIGHT


def test_a_bracket_with_its_row_to_itself_runs_to_the_edge(marks_of):
    assert by_label(marks_of(("form", "B", 10, 24)))["B"].box.right == pytest.approx(8 * BAR_WIDTH, abs=90)


def test_spans_that_begin_in_the_last_bar_do_not_pile_up(marks_of):
    assert rows(marks_of(*((layer, f"A long {layer}", 16, 24) for layer in LAYERS))) == 1


def test_each_blank_has_a_bracket_of_its_own_once(marks_of):
    blank = "…" * 12
    marks = marks_of(("form", blank, 10, 24), ("key", blank, 10, 24), ("topic", blank, 1, 24), is_written_on=True)
    assert [mark.opens for mark in marks.drawn()] == [True, True]
    assert marks.room.above > 4 * ROW_HEIGHT


def test_layers_differ_in_look():
    assert len(set(layer_looks(LAYERS).values())) == len(LAYERS)


@pytest.mark.parametrize("seed", range(25))
def test_in_any_analysis_every_span_is_marked_and_no_words_meet(marks_of, seed):
    chance = random.Random(seed)
    spans = []
    for number in range(30):
        first = chance.randint(1, 24)
        last = min(first + chance.choice((0, 1, 3, 8, 20)), 24)
        spans.append((chance.choice(LAYERS), f"{number} " + "long words " * chance.randint(0, 4), first, last))
    marks = marks_of(*spans, remarks=chance.sample(range(9, 17), 2))
    assert len(by_label(marks)) == len([span for span in spans if span[2] <= 16 and span[3] >= 9])
    words = [shape for shape in marks.shapes() if isinstance(shape, Words)]
    assert len(words) == len([mark for mark in marks.drawn() if mark.shapes])
    for unnamed in (mark.shared_bracket for mark in marks.drawn() if not mark.shapes):
        assert unnamed.opens != unnamed.closes
    boxes = [Box(w.x, w.baseline - 0.7 * w.size, w.x + text_width(w.text, w.size), w.baseline) for w in words]
    assert all(box.left >= 0 and box.right <= 8 * BAR_WIDTH for box in boxes)
    assert all(-marks.room.above <= box.top and box.bottom < 0 for box in boxes)
    for a, b in combinations(boxes, 2):
        assert a.right <= b.left or b.right <= a.left or a.bottom <= b.top or b.bottom <= a.top


def test_the_kept_room_of_a_system_follows_its_marks(marks_of):
    few = marks_of(("form", "A", 9, 12))
    many = marks_of(("form", "A", 9, 12), ("cadence", "PAC", 10, 10), remarks=[10])
    assert few.room != many.room
    for marks in (few, many, few):
        assert marks_room(few._system_map, marks._analysis) == marks.room


def test_a_systems_marks_are_laid_out_again_only_when_they_would_differ(edition_of):
    extra = {1: '<annot type="form" label="A" startid="#m1" endid="#m2"/><annot startid="#m2">Listen</annot>'}
    edition = edition_of(mei(bars(1, 8, extra=extra)))
    boxes = {bar.key: Box(bar.index * BAR_WIDTH, 0, (bar.index + 1) * BAR_WIDTH, 720) for bar in edition.score.bars[:4]}
    whole = Box(0, 0, 4 * BAR_WIDTH, 720)
    system = System(whole.right, whole.bottom, [], [], whole, boxes, {}, pack_boxes(()), whole)
    system_map = SystemMap(edition.score, system)
    before = drawn_marks(system_map, edition.analysis)
    spans.add_span(edition, whole_bars(edition.score, 6, 7), "far away", "key")
    assert drawn_marks(system_map, edition.analysis) is before
    for change in (
        lambda: markup.set_label(edition, edition.spans[0].element, "B"),
        lambda: annotations.annotate_place(edition, Place(0), annotations.AnnotationFields("First")),
    ):
        change()
        fresh = SystemMarks(system_map, edition.analysis)
        assert drawn_marks(system_map, edition.analysis) == (fresh.drawn(), fresh.tints()) != before
        assert marks_room(system_map, edition.analysis) == fresh.room
