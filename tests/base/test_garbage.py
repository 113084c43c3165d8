import gc

import pytest

from player.base.garbage import collection_paused


@pytest.fixture(autouse=True)
def collector():
    was_enabled = gc.isenabled()
    gc.enable()
    yield
    gc.unfreeze()
    if not was_enabled:
        gc.disable()


@pytest.mark.parametrize(("count", "freezes"), [(10, False), (100_000, True)])
def test_only_very_many_new_objects_are_left_out_of_later_collections(count, freezes):
    gc.unfreeze()
    gc.collect(0)
    with collection_paused():
        assert not gc.isenabled()
        made = [[] for _ in range(count)]
    assert gc.isenabled()
    assert (gc.get_freeze_count() >= len(made)) == freezes


def test_a_collector_that_was_off_stays_off():
    gc.disable()
    with collection_paused():
        pass
    assert not gc.isenabled()
    gc.enable()
