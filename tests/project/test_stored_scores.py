import pytest

from player.base.folders import cache_folder
from player.mei.document import Document
from player.project import stored_scores
from player.project.stored_scores import prepare_storing, stored_score
from player.score.score import Score
from tests.builders import bar, bars, mei

TIED = '<note dur="2" pname="c" oct="4" tie="i"/><note dur="2" pname="c" oct="4" tie="t" accid="?"/>'
PIECE = mei(bars(1, 4, {4: 'right="rptend"'}) + bar(5, layer=TIED))


@pytest.fixture(autouse=True)
def every_score_is_long(monkeypatch):
    monkeypatch.setattr(stored_scores, "LEAST_ELEMENTS", 0)


@pytest.fixture
def read(tmp_path):
    return lambda text=PIECE, part=0: Document(text.encode(), tmp_path / "piece.mei", part=part)


def store(document):
    prepare_storing(document, Score(document))()


def entries():
    return list((cache_folder() / "scores").glob("*"))


def contents(score):
    events = [(e.element, e.key, e.onset, e.duration, e.staff, e.sounds) for one in score.bars for e in one.events]
    measures = [(one.element, one.quarters, one.seconds, one.barlines, one.definitions) for one in score.bars]
    return events, measures, score.places, score.order, score.ties.starts, score.ties.ends, score.problems


def test_a_stored_score_is_the_same_and_has_the_new_documents_elements(read):
    store(read())
    document = read()
    score = stored_score(document)
    assert contents(score) == contents(Score(document))
    assert score.element("m2") is document.ids["m2"]


def test_other_music_or_another_part_is_read_afresh(read):
    store(read())
    assert stored_score(read(PIECE.replace('dur="2"', 'dur="4"'))) is None
    assert stored_score(read(part=1)) is None


def test_another_version_of_the_program_reads_afresh(read, monkeypatch):
    store(read())
    monkeypatch.setattr(stored_scores, "_code_identity", lambda: "later")
    assert stored_score(read()) is None


@pytest.mark.parametrize("damage", [lambda data: b"", lambda data: data[:-9], lambda data: data.replace(b"m2", b"m3")])
def test_a_damaged_entry_is_not_used_and_is_replaced(read, damage):
    store(read())
    (entry,) = entries()
    entry.write_bytes(damage(entry.read_bytes()))
    assert stored_score(read()) is None
    store(read())
    assert stored_score(read())


def test_a_score_with_copied_bars_is_not_stored(read):
    store(read(mei(bars(1, 2) + '<measure n="3" copyof="#m1"/>')))
    assert not entries()


def test_a_cache_that_cannot_be_written_does_no_harm(read):
    cache_folder().mkdir(parents=True, exist_ok=True)
    (cache_folder() / "scores").touch()
    store(read())
    assert stored_score(read()) is None


def test_only_so_many_are_kept(read, monkeypatch):
    monkeypatch.setattr(stored_scores, "_MOST_ENTRIES", 2)
    for last in range(1, 5):
        store(read(mei(bars(1, last))))
    assert len(entries()) == 2
