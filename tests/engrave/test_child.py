import pytest

from player.base import processes
from tests.builders import bar, mei, movement
from tests.children import DEATHS, let_die
from tests.engrave.helpers import engrave

pytestmark = pytest.mark.slow

TWO_MOVEMENTS = mei(body=movement(bar(1)) + movement(bar(2)))


def test_the_engraver_is_started_again(edition_of, monkeypatch):
    starts = let_die(monkeypatch, processes.ENGRAVER, 1)
    results = engrave(edition_of(TWO_MOVEMENTS))
    assert [(result.fault, list(result.systems[-1].bars)) for result in results] == [(None, ["m1"]), (None, ["m2"])]
    assert len(starts) == 2


@pytest.mark.parametrize(("code", "cause"), DEATHS)
def test_the_engravers_second_death_costs_one_movement(edition_of, monkeypatch, code, cause):
    let_die(monkeypatch, processes.ENGRAVER, 2, code)
    first, second = engrave(edition_of(TWO_MOVEMENTS))
    assert cause in first.fault
    assert (second.fault, len(second.systems)) == (None, 1)
