import random
from itertools import pairwise

from player.ui.margin.stacking import GAP_PX, CardHeights, Stack, levels_that_fit, top_to_read_px


def test_cards_keep_their_order_and_never_meet():
    chance = random.Random(1)
    for _ in range(300):
        heights_px = [chance.randint(30, 400) for _ in range(chance.randint(1, 20))]
        levels_px = {index: chance.randint(-50, 800) for index in range(len(heights_px)) if chance.random() < 0.5}
        pinned = chance.randrange(len(heights_px))
        tops_px = list(Stack(CardHeights(heights_px), levels_px, pinned, 123))
        assert tops_px[pinned] == 123
        for index, top_px in enumerate(tops_px):
            if index > pinned:
                highest_px = tops_px[index - 1] + heights_px[index - 1] + GAP_PX
                assert top_px == max(highest_px, levels_px.get(index, highest_px))
            elif index < pinned:
                lowest_px = tops_px[index + 1] - heights_px[index] - GAP_PX
                assert top_px == min(lowest_px, levels_px.get(index, lowest_px))
        assert all(
            top + height + GAP_PX <= below
            for (top, height), (below, _) in pairwise(zip(tops_px, heights_px, strict=True))
        )


def test_cards_with_room_stand_level_with_their_places():
    assert list(Stack(CardHeights([50] * 4), {0: 20, 1: 200, 2: 400}, 1, 200)) == [20, 200, 400, 450 + GAP_PX]


def test_a_new_card_gives_way_to_those_still_open_but_is_always_seen_from_its_beginning():
    assert top_to_read_px(CardHeights([100, 100]), range(1, 2), 1, 300, 700) == 300
    assert top_to_read_px(CardHeights([100, 100]), range(1, 2), 0, 10, 700) == 100 + 2 * GAP_PX
    assert top_to_read_px(CardHeights([900, 100]), range(1, 2), 0, 10, 700) == 600 - GAP_PX
    assert top_to_read_px(CardHeights([100, 900]), range(1, 2), 0, 300, 700) == GAP_PX


def test_a_short_list_is_seen_whole_and_a_long_one_never_begins_above_the_top():
    assert levels_that_fit(CardHeights([50, 50]), {1: -20}, 700) == {1: 50 + 2 * GAP_PX}
    assert levels_that_fit(CardHeights([50, 50]), {0: 690}, 700) == {0: 600 - 2 * GAP_PX}
    assert levels_that_fit(CardHeights([500, 500]), {1: -20}, 700) == {1: GAP_PX}


def test_an_open_card_pushes_the_others_away_and_an_earlier_stack_stays_as_it_was():
    resting = CardHeights([50] * 3)
    before = Stack(resting, {}, 0, 0)
    after = Stack(resting.with_open({1: 80}), {}, 0, 0)
    assert (before[2], after[2]) == (100 + 2 * GAP_PX, 130 + 2 * GAP_PX)
