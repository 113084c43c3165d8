import random
from itertools import pairwise

from player.ui.margin.stacking import GAP_PX, levels_that_fit, stack_cards, top_to_read_px


def test_cards_keep_their_order_and_never_meet():
    chance = random.Random(1)
    for _ in range(300):
        heights_px = [chance.randint(30, 400) for _ in range(chance.randint(1, 20))]
        levels_px = {index: chance.randint(-50, 800) for index in range(len(heights_px)) if chance.random() < 0.5}
        pinned = chance.randrange(len(heights_px))
        tops_px = stack_cards(heights_px, levels_px, pinned, 123)
        assert tops_px[pinned] == 123
        assert all(
            top + height + GAP_PX <= below
            for (top, height), (below, _) in pairwise(zip(tops_px, heights_px, strict=True))
        )


def test_cards_with_room_stand_level_with_their_places():
    assert stack_cards([50] * 4, {0: 20, 1: 200, 2: 400}, 1, 200) == [20, 200, 400, 450 + GAP_PX]


def test_a_new_card_gives_way_to_those_still_open_but_is_always_seen_from_its_beginning():
    assert top_to_read_px([100, 100], range(1, 2), 1, 300, 700) == 300
    assert top_to_read_px([100, 100], range(1, 2), 0, 10, 700) == 100 + 2 * GAP_PX
    assert top_to_read_px([900, 100], range(1, 2), 0, 10, 700) == 600 - GAP_PX
    assert top_to_read_px([100, 900], range(1, 2), 0, 300, 700) == GAP_PX


def test_a_short_list_is_seen_whole_and_a_long_one_never_begins_above_the_top():
    assert levels_that_fit([50, 50], {1: -20}, 700) == {1: 50 + 2 * GAP_PX}
    assert levels_that_fit([50, 50], {0: 690}, 700) == {0: 600 - 2 * GAP_PX}
    assert levels_that_fit([500, 500], {1: -20}, 700) == {1: GAP_PX}
