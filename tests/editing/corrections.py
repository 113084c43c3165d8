"""Random corrections of printed bars, and the check that everything keeps its place on the page through them."""

from itertools import combinations
from typing import NamedTuple

from player.editing import meters, printed_bars, zones
from player.omr.model import RecognisedBar
from player.pages.model import Region
from player.pages.system_crops import music_in, zone_at
from player.score.model import Place

# A short drag takes the beats along, and a new barline draws a mark that is next to it onto itself.
NEAR = 0.0111


def barline_corrections(edition, chance):
    source = edition.facsimiles[0]
    if not source.systems:
        return []
    row = chance.choice(source.systems).zones
    at = chance.randrange(len(row))
    zone = row[at]
    before = row[at - 1] if at else None
    after = row[at + 1] if at + 1 < len(row) else None
    inside = zone.region.left + chance.uniform(0.1, 0.9) * zone.region.width
    return [
        lambda: zones.add_barline(edition, source, zone, inside),
        lambda: zones.add_barline(edition, source, zone, zone.region.middle_x),
        *[lambda: zones.remove_barline(edition, source, zone, after) if after else None] * 2,
        lambda: zones.move_barline(edition, source, zone, after, inside),
        lambda: zones.move_barline(edition, source, before, zone, inside),
        lambda: zones.move_barline(edition, source, zone, after, zone.region.right - 0.004),
    ]


def other_corrections(edition, chance):
    source = edition.facsimiles[0]
    top, leaf = chance.choice([0.02, 0.34, 0.65, 0.75, 0.85]), chance.randrange(len(source.surfaces))
    drawn = [RecognisedBar(Region(left, top, left + 0.4, top + 0.05)) for left in (0.1, 0.5)]
    is_free = not any(one.region.is_level_with(drawn[0].region) for one in source.systems_by_surface.get(leaf, ()))
    edits = [lambda: zones.add_system(edition, source, leaf, drawn) if is_free else None] * 2
    if not source.systems:
        return edits
    system = chance.choice(source.systems)
    zone = chance.choice(system.zones)
    page = [one for one in source.zones if one.surface_index == zone.surface_index]
    own, on = edition.score.bars[zone.bars[0]].element, chance.random() < 0.7
    return [
        *edits,
        lambda: zones.move_edge(edition, source, system, on, 0.002),
        lambda: zones.remove_zones(edition, source, chance.choice([[zone], [zone], system.zones, page]), "Remove"),
        lambda: printed_bars.set_number(edition, own, chance.choice(["1", "30", "7a"])),
        lambda: printed_bars.set_upbeat(edition, own, on),
        lambda: printed_bars.set_rested_bars(edition, own, chance.choice([1, 3])),
        lambda: meters.set_meter(edition, own, chance.choice(["2/4", "6/8", "C", "3/2"])),
        lambda: printed_bars.set_repeat_start(edition, own, on),
        lambda: printed_bars.set_barline(edition, own, chance.choice(["rptend", "end", None])),
        *[lambda: printed_bars.set_ending(edition, own, chance.choice(["", "1", "1", "2"]))] * 2,
        lambda: printed_bars.set_jump(edition, own, chance.choice(list(printed_bars.JUMP_WORDS)), on),
        lambda: (printed_bars.join_movement if printed_bars.opens_movement(own) else printed_bars.start_movement)(
            edition, own
        ),
    ]


class Spot(NamedTuple):
    """Where the window draws a mark."""

    position: float
    """In bars from the start of the score."""
    measure: object
    share: float
    system: tuple
    x: float
    music: tuple
    """From where to where the music of its system runs."""


def row_of(system):
    return system.surface_index, round(system.region.top, 2)


def music_of(source, system):
    first = system.zones[0]
    return music_in(source, first, first.bars[0]).left, system.region.right


def spots(edition):
    """By the element and what it is: a chord, an annotation, the start or end of a span, a point or a clip."""
    score, source, places = edition.score, edition.facsimiles[0], {}
    for chord in edition.chords:
        places[chord.element, "chord"] = chord.place
    for one in edition.annotations:
        if one.span:
            places[one.span.element, "start"], places[one.span.element, "end"], _ = one.span.passage
        elif one.place and not one.timed:
            places[one.annotation.element, "annotation"] = one.place
    for recording in edition.recordings:
        targets = {(one.element, "point"): edition.targets.of_point(one) for one in recording.points}
        targets |= {(c.element, "clip"): edition.targets.of_ids((c.startid,)) for c in recording.clips if c.startid}
        for key, target in targets.items():
            if target:
                places[key] = Place(target.bar, score.bars[target.bar].quarters_at(target.written_s))
    found = {}
    for key, place in places.items():
        bar = score.bars[place.bar]
        share = min(round(place.quarters, 4) / bar.quarters, 1)
        zone, x = zone_at(source, place.bar, share)
        system = source.system_of[zone]
        found[key] = Spot(place.bar + share, bar.element, share, row_of(system), x, music_of(source, system))
    return found


def assert_on_the_same_spots(edition, before, after):
    """After a change of barlines. What lay in the room for the clef, or was cut off, can only come near."""
    assert after.keys() == before.keys()
    source = edition.facsimiles[0]
    music = {row_of(system): music_of(source, system) for system in source.systems}
    for key, old in before.items():
        new = after[key]
        left, right = music[old.system]
        is_under_the_clef = old.x < left + NEAR or old.x == old.music[0]
        is_cut_off = old.x > right - NEAR
        if not is_under_the_clef and not is_cut_off:
            assert new.system == old.system, key
            assert abs(new.x - old.x) < NEAR, (key, old, new)
    assert_in_order(before, after)


def assert_in_the_same_bars(edition, before, after):
    """After any other correction. Only the links of points and clips go with a bar that is removed."""
    has_lost_bars = any(old.measure not in edition.score.places for old in before.values())
    for key, old in before.items():
        if old.measure in edition.score.places:
            new = after[key]
            makes_way = has_lost_bars and old.share == 0 and key[1] in ("chord", "annotation")
            assert new.measure is old.measure, key
            assert abs(new.share - old.share) < (1 / 8 if makes_way else 1e-3), (key, old, new)
        else:
            assert key in after or key[1] in ("point", "clip"), key
    assert_in_order(before, after)


def assert_in_order(before, after):
    for one, other in combinations(before.keys() & after.keys(), 2):
        is_one_span = one[0] is other[0]
        is_one_row = one[1] == other[1] and one[1] not in ("start", "end")
        if is_one_span or is_one_row:
            old, new = (own[one].position - own[other].position for own in (before, after))
            assert (old < 0, old > 0) == (new < 0, new > 0), (one, other, old, new)
