"""Kept features are those that would be taken now, or they are not used."""

import os
import shutil
from dataclasses import replace
from importlib.util import find_spec

import numpy as np
import pytest
import soundfile

from player.align import feature_cache, features
from player.align.feature_cache import cached_features, can_keep
from player.audio.readers import SoundFileReader, open_reader
from player.base import cache, files
from player.base.folders import cache_folder
from player.base.media import Take
from player.base.problems import FileError
from player.base.progress import CancelledError, no_progress
from tests.builders import noise

RATE_HZ = 16_000
LENGTH_S = 3.0


def take_of(path, seed=1):
    left = noise(LENGTH_S, RATE_HZ, 1, seed)
    soundfile.write(path, np.hstack([left, -left]), RATE_HZ)
    reader = open_reader(path)
    reader.close()
    return Take(reader.info, 0.0, 0.0, LENGTH_S)


@pytest.fixture
def take(tmp_path, monkeypatch):
    monkeypatch.setattr(feature_cache, "SHORTEST_KEPT_S", 1.0)
    return take_of(tmp_path / "a.wav")


@pytest.fixture
def extractions(monkeypatch):
    calls = []

    def extract(*arguments):
        calls.append(arguments)
        return features.extract_features(*arguments)

    monkeypatch.setattr(feature_cache, "extract_features", extract)
    return calls


def entries():
    return sorted((cache_folder() / "features").glob("*"))


def assert_right(take, begin_s=0.0, end_s=LENGTH_S):
    found = cached_features([take], begin_s, end_s, no_progress)
    np.testing.assert_equal(vars(found), vars(features.extract_features([take], begin_s, end_s, no_progress)))


def test_the_second_time_nothing_is_decoded(take, extractions):
    assert_right(take, 0.5)
    assert_right(take, 0.5)
    assert (len(extractions), len(entries())) == (1, 1)


def test_another_span_or_place_of_the_take_has_features_of_its_own(take):
    assert_right(take)
    assert_right(take, begin_s=0.5)
    assert_right(take, end_s=2.5)
    for field in ("origin_s", "begin_s", "end_s"):
        assert_right(replace(take, **{field: 0.75}))
    assert len(entries()) == 6


def test_other_sound_of_the_same_size_and_time_is_noticed(take, monkeypatch):
    path = take.media.path
    # As on a disk whose times are too coarse to show the change.
    status = path.stat()
    real_stat = type(path).stat
    monkeypatch.setattr(type(path), "stat", lambda own, **flags: status if own == path else real_stat(own, **flags))
    assert_right(take)
    assert_right(take_of(path, seed=2))


def test_a_change_of_a_few_samples_is_noticed(take):
    assert_right(take)
    with soundfile.SoundFile(take.media.path, "r+") as file:
        file.seek(2000)
        file.write(np.tile([0.9, -0.9], (20, 1)))
    os.utime(take.media.path, (1, 1))
    assert_right(take)


def test_another_version_takes_the_features_again(take, extractions, monkeypatch):
    assert_right(take)
    monkeypatch.setattr("player.base.code_identity.VERSION", "99.0")
    monkeypatch.setattr(feature_cache, "code_identity", feature_cache.code_identity.__wrapped__)
    assert_right(take)
    assert len(extractions) == 2


def test_a_changed_module_takes_the_features_again(take, extractions, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(feature_cache, "_MAKERS", ["some_decoder"])
    monkeypatch.setattr(feature_cache, "code_identity", feature_cache.code_identity.__wrapped__)
    for source in ("old = 1", "newer = 2"):
        (tmp_path / "some_decoder.py").write_text(source)
        assert_right(take)
        assert_right(take)
    assert len(extractions) == 2


def test_every_module_that_is_named_as_a_maker_exists():
    assert all(map(find_spec, feature_cache._MAKERS))


def flipped(content, place):
    changed = bytearray(content)
    changed[place] ^= 0x10
    return changed


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[:3],
        lambda content: content[: len(content) // 2],
        lambda content: content[: -4 * 177],  # the size of one frame
        lambda content: content + bytes(4),
        lambda content: bytes(len(content)),
        lambda content: flipped(content, 6),
        lambda content: flipped(content, len(content) // 2),
        lambda content: flipped(content, -1),
    ],
)
def test_a_damaged_entry_is_replaced(take, extractions, damage):
    assert_right(take)
    [entry] = entries()
    entry.write_bytes(damage(entry.read_bytes()))
    assert_right(take)
    assert_right(take)
    assert len(extractions) == 2


def test_another_recordings_entry_is_refused(take, tmp_path):
    assert_right(take)
    [first] = entries()
    assert_right(other := take_of(tmp_path / "b.wav", seed=2))
    [second] = set(entries()) - {first}
    shutil.copyfile(first, second)
    assert_right(other)


def test_a_cache_that_cannot_be_written_is_done_without(take, monkeypatch):
    assert can_keep([take], 0.0, LENGTH_S)
    monkeypatch.setenv("XDG_CACHE_HOME", str(take.media.path))
    assert not can_keep([take], 0.0, LENGTH_S)
    assert_right(take)


def test_an_entry_appears_whole_or_not_at_all(take, monkeypatch):
    def fail(scratch, path):
        assert not path.exists()
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(files, "_move", fail)
    assert_right(take)
    assert entries() == []


def test_a_fault_in_reading_is_not_kept(take, monkeypatch):
    real_read = SoundFileReader.read

    def read(reader, start_frame, count):
        if start_frame == 0 and count < RATE_HZ:
            raise FileError("the network drive did not answer")
        return real_read(reader, start_frame, count)

    with monkeypatch.context() as patches:
        patches.setattr(SoundFileReader, "read", read)
        assert cached_features([take], 0.0, LENGTH_S, no_progress).has_gaps
    assert_right(take)


def test_a_file_that_changes_while_it_is_read_is_not_kept(take):
    cached_features([take], 0.0, LENGTH_S, lambda share: os.utime(take.media.path, (1, 1)))
    assert entries() == []


def test_cancelling_keeps_nothing(take):
    def cancel(share):
        if share:
            raise CancelledError

    with pytest.raises(CancelledError):
        cached_features([take], 0.0, LENGTH_S, cancel)
    assert entries() == []


def test_a_short_span_is_not_kept(take):
    assert_right(take, end_s=0.5)
    assert entries() == []


def test_past_the_limit_only_older_features_go(take, extractions, monkeypatch):
    monkeypatch.setattr(cache, "FEATURES_LIMIT_BYTES", 1)
    (download := cache.download_path("a download")).parent.mkdir(parents=True)
    download.write_text("in use")
    for begin_s in (0.0, 0.5, 0.5):
        assert_right(take, begin_s)
    assert (len(entries()), len(extractions), download.exists()) == (1, 2, True)
