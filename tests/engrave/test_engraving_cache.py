import os

import pytest

from player.engrave import engraving_cache, head_start
from player.engrave.engraving_cache import EngravingCache
from player.engrave.systems import AS_ENCODED, EngravedMeasures, EngravingOptions
from tests.builders import bars, mei

PARTS = [EngravedMeasures(0, range(4), []), EngravedMeasures(0, range(4, 9), [])]


@pytest.fixture
def cache():
    one = EngravingCache(b"music", 0, 20_000, AS_ENCODED)
    for part in PARTS:
        one.add([part])
    return one


def test_what_was_added_is_read_by_the_next_window(cache):
    assert EngravingCache(b"music", 0, 20_000, AS_ENCODED).read() == PARTS


@pytest.mark.parametrize(
    "other",
    [
        (b"musik", 0, 20_000, AS_ENCODED),
        (b"music", 1, 20_000, AS_ENCODED),
        (b"music", 0, 20_010, AS_ENCODED),
        (b"music", 0, 20_000, EngravingOptions(hidden=frozenset({(0, "1")}))),
        (b"music", 0, 20_000, EngravingOptions(faded=frozenset({(0, "1")}))),
        (b"music", 0, 20_000, EngravingOptions(semitones=1)),
        (b"music", 0, 20_000, EngravingOptions(heading=("Air", ""))),
    ],
)
def test_other_music_or_options_find_nothing_even_under_the_same_name(cache, other):
    stale = EngravingCache(*other)
    assert stale.read() == []
    stale.path.write_bytes(cache.path.read_bytes())
    assert stale.read() == []


def test_another_version_finds_nothing(cache, monkeypatch):
    monkeypatch.setattr("player.base.code_identity.VERSION", "9.9")
    monkeypatch.setattr(engraving_cache, "code_identity", engraving_cache.code_identity.__wrapped__)
    assert EngravingCache(b"music", 0, 20_000, AS_ENCODED).read() == []


def test_any_changed_byte_is_noticed_and_the_file_is_begun_again(cache):
    sound = cache.path.read_bytes()
    for position in range(len(sound)):
        cache.path.write_bytes(sound[:position] + bytes([sound[position] ^ 1]) + sound[position + 1 :])
        assert cache.read() == []
    cache.add(PARTS)
    assert cache.read() == PARTS


def test_a_file_that_is_cut_short_gives_whole_batches_or_nothing(cache):
    sound = cache.path.read_bytes()
    for length in range(len(sound)):
        cache.path.write_bytes(sound[:length])
        assert cache.read() in ([], PARTS[:1])


def test_a_cache_that_cannot_be_written_is_no_fault(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "file"))
    cache = EngravingCache(b"music", 0, 20_000, AS_ENCODED)
    cache.add(PARTS)
    assert cache.read() == []


def test_only_the_latest_widths_are_kept(monkeypatch):
    monkeypatch.setattr(engraving_cache, "_MOST_FILES", 3)
    caches = [EngravingCache(b"music", 0, width, AS_ENCODED) for width in range(5)]
    for age, cache in enumerate(caches):
        cache.add(PARTS)
        os.utime(cache.path, (age, age))
    assert [bool(cache.read()) for cache in caches] == [False, False, True, True, True]


@pytest.mark.slow
def test_a_head_start_leaves_the_first_systems_in_the_cache(write, monkeypatch):
    monkeypatch.setattr(head_start, "_begun", [])
    path = write(mei(bars(1, 200)))
    head_start.remember_view(20_000, 2)
    head_start.begin(path)
    head_start._begun[0].thread.join()
    head_start.take_engraver().close()
    first, second = EngravingCache(path.read_bytes(), 0, 20_000, AS_ENCODED).read()
    assert (next(iter(first.systems[-1].bars)), second.measures.start) == ("m1", first.measures.stop)
