import random
from itertools import pairwise

import pytest

from player.base.colours import PALETTE, UNLABELLED_COLOUR, Extent, LayerColours, label_colour


def in_a_row(labels):
    return LayerColours([Extent(label, number, number + 1) for number, label in enumerate(labels)])


def words(count, seed):
    chance = random.Random(seed)
    return ["".join(chance.choices("abcdefghijklmnop", k=7)) for _ in range(count)]


@pytest.mark.parametrize(
    "pair", [("A", "A′"), ("A", "A''"), ("Theme", "theme, repeat"), ("Coda", "Coda (2)"), ("Th\u00e8me", "The\u0300me")]
)
def test_variants_of_a_label_share_its_colour(pair):
    colours = in_a_row(pair)
    assert colours.of(pair[0]) == colours.of(pair[1])


@pytest.mark.parametrize("pair", [("A", "a"), ("V", "v"), ("bVII", "bvii"), ("E♭", "e♭"), ("(a)", "(b)"), ("A", "L")])
def test_major_and_minor_and_other_near_labels_differ(pair):
    colours = in_a_row(pair)
    assert colours.of(pair[0]) != colours.of(pair[1])


def test_labels_differ_while_the_palette_lasts():
    for seed in range(50):
        labels = words(len(PALETTE), seed)
        assert set(map(in_a_row(labels).of, labels)) == set(PALETTE)


def test_neighbours_do_not_get_two_shades_of_one_hue():
    assert (label_colour("A"), label_colour("E")) == ("#0072b2", "#56b4e9")
    assert in_a_row("AE").of("E") not in ("#0072b2", "#56b4e9", "#4a63ee")
    assert in_a_row("ABE").of("E") == "#56b4e9"


def test_after_that_neighbours_and_parents_still_differ():
    for seed in range(20):
        parents = words(30, seed)
        children = words(300, 100 + seed)
        extents = []
        for number, child in enumerate(children):
            if number % 10 == 0:
                extents.append(Extent(parents[number // 10], number, number + 10))
            extents.append(Extent(child, number, number + 1))
        of = LayerColours(extents).of
        assert all(of(one) != of(other) for row in (parents, children) for one, other in pairwise(row))
        assert all(of(child) != of(parents[number // 10]) for number, child in enumerate(children))


def test_a_new_last_label_changes_no_colour_and_any_other_edit_few():
    changed = 0
    for seed in range(200):
        *labels, new = words(9, seed)
        before = list(map(in_a_row(labels).of, labels))
        assert list(map(in_a_row([*labels, new]).of, labels)) == before
        at = seed % len(labels)
        after = map(in_a_row([*labels[:at], new, *labels[at:]]).of, labels)
        changed += len([old for old, now in zip(before, after, strict=True) if old != now])
    assert changed / 200 < 1


def test_a_label_that_nobody_contests_has_its_own_colour_and_a_blank_takes_none():
    colours = in_a_row(["", "B", "A"])
    assert list(map(colours.of, ["", "A", "B"])) == [UNLABELLED_COLOUR, label_colour("A"), label_colour("B")]
