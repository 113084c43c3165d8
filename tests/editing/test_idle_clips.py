"""Which clips go when they become spans, and that the work does not grow with the square of their number."""

import pytest

import player
from player.project.caches import recording_cache
from tests.builders import bars, mei, points, recording


@pytest.fixture
def followings(monkeypatch):
    """Gains an item each time that a whole recording is followed through the score."""
    calls, follow = [], recording_cache.follow
    monkeypatch.setattr(recording_cache, "follow", lambda *arguments: calls.append(None) or follow(*arguments))
    return calls


def linked_clips(write, timed_bars):
    clips = "".join(f'<clip begin="{2 * n - 2}" end="{2 * n}" startid="#m{n}"/>' for n in range(1, 41))
    times = points(*((2 * n - 2, f"m{n}") for n in timed_bars))
    return player.open(write(mei(bars(1, 40), recording(times + clips)))).recordings[0]


def test_only_the_clips_that_time_a_bar_stay(write, followings):
    one = linked_clips(write, range(2, 41, 2))
    before = one.bars
    assert len(one.clips_to_spans()) == 40
    assert ([clip.start for clip in one.clips], one.bars) == ([f"m{n}" for n in range(1, 41, 2)], before)
    assert len(followings) < 6


def test_edits_of_linked_clips_do_not_each_follow_the_recording(write, followings):
    one = linked_clips(write, range(1, 41))
    clips = one.clips[:-1]
    for clip in clips:
        clip.split(clip.begin + 1)
    for clip in clips:
        clip.move(end=clip.end - 0.5)
        clip.delete()
    assert len(followings) < 6
    assert [bar.time for bar in one.bars] == list(range(0, 80, 2))
