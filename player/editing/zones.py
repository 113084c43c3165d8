"""Where the bars are on printed pages.

In a score without notes each zone is a bar, so bars come and go with their zones. In a score with notes only the
zones change, and which bars they show.
"""

import statistics
from collections.abc import Sequence

from player.base.problems import PlayerError
from player.base.wording import counted
from player.editing import markup, printed_bars
from player.editing.places import keeping_places
from player.mei import xml
from player.mei.document import id_of
from player.mei.xml import Element
from player.omr.to_mei import new_measure, new_zone
from player.pages.facsimile import UNCERTAIN_TYPE, Facsimile, PrintedSystem, Surface, Zone
from player.pages.model import RecognisedBar, Region
from player.project.edition import Edition

LEAST_SIZE = 0.006
"""Of a zone, as a share of its page."""
_SLIGHT_MOVE = 0.01
"""A barline that is dragged no further than this share of the page is only adjusted, and takes its beats along."""
_CLOSING_WORDS = ("Fine", "To Coda", "D.")


def _owns_bars(edition: Edition) -> bool:
    """With several sources, a barline more in one of them is no bar more in the piece."""
    return not edition.score.has_notes and len(edition.facsimiles) == 1


def _measures(edition: Edition, zones: Sequence[Zone]) -> list[Element]:
    return [edition.score.bars[bar].element for bar in sorted({bar for zone in zones for bar in zone.bars})]


def _redrawn(edition: Edition, zones: Sequence[Zone]) -> Sequence[Zone]:
    """These zones, if their barlines are what says where the bars begin and end. Otherwise the beats stay."""
    return zones if _owns_bars(edition) and all(len(zone.bars) == 1 for zone in zones) else ()


def _place(edition: Edition, facsimile: Facsimile, zone: Zone, region: Region) -> None:
    if min(region.width, region.height) < LEAST_SIZE / 2:
        raise PlayerError("that would leave the bar no room")
    corners, before = facsimile.leaves[zone.leaf].corners(region), facsimile.leaves[zone.leaf].corners(zone.region)
    for name in (name for name in corners if corners[name] != before[name]):
        edition.history.set(zone.element, name, corners[name])


def _insert_zone(edition: Edition, leaf: Surface, after: Element | None, region: Region) -> Element:
    """After another zone, which may stand inside a `graphic`; or else as the first zone of the page."""
    if after is None:
        # Descriptions and pictures, `svg` among them, must come before all zones.
        others = [child for child in xml.children(leaf.element) if child.tag != "zone"]
        after = others[-1] if others else None
    parent = leaf.element if after is None else after.getparent()
    assert parent is not None
    return edition.history.insert(parent, after, new_zone(leaf, region, edition.history.new_id))


def link(edition: Edition, measure: Element, zone: Element) -> None:
    if (name := edition.history.identify(zone)) not in xml.pointers(measure, "facs"):
        edition.history.set(measure, "facs", f"{measure.get('facs', '')} #{name}".strip())


def _unlink(edition: Edition, measure: Element, zone: Element) -> None:
    markup.drop_pointers(edition, measure, "facs", {id_of(zone)})
    markup.drop_pointers(edition, zone, "data", {id_of(measure)})


def _delete(edition: Edition, zones: Sequence[Zone], measures: Sequence[Element]) -> None:
    for zone in zones:
        for measure in measures:
            _unlink(edition, measure, zone.element)
        edition.history.remove(zone.element)


def confirm_system(edition: Edition, system: PrintedSystem) -> None:
    """It is no longer pointed out as uncertain."""
    measures = _measures(edition, system.zones)
    with edition.history.step("Confirm system"):
        for measure in measures:
            printed_bars.set_type(edition, measure, UNCERTAIN_TYPE, False)


def uncertain_systems(edition: Edition, facsimile: Facsimile) -> list[PrintedSystem]:
    return [
        system
        for system in facsimile.systems
        if any(printed_bars.has_type(measure, UNCERTAIN_TYPE) for measure in _measures(edition, system.zones))
    ]


def add_barline(edition: Edition, facsimile: Facsimile, zone: Zone, x: float) -> None:
    history, measures, owns = edition.history, _measures(edition, [zone]), _owns_bars(edition)
    if min(x - zone.region.left, zone.region.right - x) < LEAST_SIZE:
        raise PlayerError("there is a barline there already")
    with history.step("Add barline"), keeping_places(edition, _redrawn(edition, [zone])):
        _place(edition, facsimile, zone, zone.region._replace(right=x))
        region, leaf = zone.region._replace(left=x), facsimile.leaves[zone.leaf]
        second = _insert_zone(edition, leaf, zone.element, region)
        if owns and len(measures) == 1:
            measure = new_measure(second, RecognisedBar(region), history.new_id)
            printed_bars.add_measure(edition, measure, measures[0])
            _pass_on_end(edition, measures[0], measure)
            # A bar that goes on in the next system does so from its second half.
            own_zones = facsimile.zones_by_bar[zone.bars[0]]
            for later in own_zones[own_zones.index(zone) + 1 :]:
                _unlink(edition, measures[0], later.element)
                link(edition, measure, later.element)
            return
        # Bars that shared the zone are dealt out by their room.
        staying = min(max(round(len(measures) * (1 - region.width / zone.region.width)), 1), len(measures) - 1)
        for measure in measures[staying:]:
            if staying:
                _unlink(edition, measure, zone.element)
            link(edition, measure, second)


def _pass_on_end(edition: Edition, measure: Element, heir: Element) -> None:
    """The barline and the words that close a bar."""
    edition.history.set(heir, "right", measure.get("right"))
    edition.history.set(measure, "right", None)
    for words, mark in printed_bars.jump_marks(measure).items():
        if words.startswith(_CLOSING_WORDS):
            edition.history.remove(mark)
            edition.history.append(heir, mark)


def remove_barline(edition: Edition, facsimile: Facsimile, first: Zone, second: Zone) -> None:
    kept, leaving, owns = _measures(edition, [first]), _measures(edition, [second]), _owns_bars(edition)
    is_one_bar = len(kept) == len(leaving) == 1 and kept != leaving and len(facsimile.zones_by_bar[second.bars[0]]) == 1
    redrawn = _redrawn(edition, [first, second]) if is_one_bar else ()
    with edition.history.step("Remove barline"), keeping_places(edition, redrawn):
        _place(edition, facsimile, first, Region.around([first.region, second.region]))
        _delete(edition, [second], leaving)
        if owns and is_one_bar:
            _pass_on_end(edition, leaving[0], kept[0])
            printed_bars.join_measures(edition, kept[0], leaving[0])
        else:
            for measure in leaving:
                link(edition, measure, first.element)


def move_barline(edition: Edition, facsimile: Facsimile, before: Zone | None, after: Zone | None, x: float) -> None:
    """At either end of a system there is only one zone."""
    sides = [zone for zone in (before, after) if zone]
    edges = ([before.region.right] if before else []) + ([after.region.left] if after else [])
    is_slight = abs(x - statistics.mean(edges)) <= _SLIGHT_MOVE
    with edition.history.step("Move barline"), keeping_places(edition, () if is_slight else _redrawn(edition, sides)):
        if before:
            _place(edition, facsimile, before, before.region._replace(right=x))
        if after:
            _place(edition, facsimile, after, after.region._replace(left=x))


def move_edge(edition: Edition, facsimile: Facsimile, system: PrintedSystem, is_top: bool, down: float) -> None:
    with edition.history.step("Resize system"):
        for zone in system.zones:
            top, bottom = zone.region.top + down * is_top, zone.region.bottom + down * (not is_top)
            _place(edition, facsimile, zone, zone.region._replace(top=top, bottom=bottom).clipped())


def add_system(edition: Edition, facsimile: Facsimile, leaf: int, seen: Sequence[RecognisedBar]) -> None:
    """In a score with notes, its bars are the first that no zone shows after those before it."""
    history, score, owns = edition.history, edition.score, _owns_bars(edition)
    whole, page = Region.around([bar.region for bar in seen]), facsimile.leaves[leaf]
    if min(whole.width, whole.height) < LEAST_SIZE:
        raise PlayerError("that is too small for a system")
    earlier = [zone for zone in facsimile.zones if _comes_before(zone, leaf, whole)]
    later = [zone for zone in facsimile.zones if not _comes_before(zone, leaf, whole)]
    last = earlier[-1].bars[-1] if earlier else -1
    free = [bar.element for bar in score.bars[last + 1 : later[0].bars[0] if later else None]]
    if not owns and not score.bars:
        raise PlayerError("there are no bars for it to show")
    neighbour = score.bars[max(last, 0)].element if score.bars else None
    after = earlier[-1].element if earlier and earlier[-1].leaf == leaf else None
    with history.step("Add system"), keeping_places(edition):
        for count, bar in enumerate(seen):
            after = _insert_zone(edition, page, after, bar.region)
            if free or not owns:
                share = free[count : None if count == len(seen) - 1 else count + 1] or free[-1:]
                for measure in share or [score.bars[max(last, 0)].element]:
                    link(edition, measure, after)
            else:
                measure = new_measure(after, bar, history.new_id)
                printed_bars.add_measure(edition, measure, neighbour, before=last < 0 and count == 0)
                neighbour = measure


def _comes_before(zone: Zone, leaf: int, region: Region) -> bool:
    if zone.leaf != leaf:
        return zone.leaf < leaf
    is_beside = zone.region.is_level_with(region)
    return zone.region.middle_x < region.middle_x if is_beside else zone.region.middle_y < region.middle_y


def remove_zones(edition: Edition, facsimile: Facsimile, zones: Sequence[Zone], name: str) -> str:
    """What is written in bars that go with them moves to the nearest bar that stays. Returns a line for the user."""
    measures, score = _measures(edition, zones), edition.score
    gone = {bar for zone in zones for bar in zone.bars if set(facsimile.zones_by_bar[bar]) <= set(zones)}
    leaving = sorted(gone) if _owns_bars(edition) else []
    staying = [bar for bar in score.bars if bar.index not in gone]
    heir = min(staying, key=lambda bar: abs(bar.index - min(gone, default=0)), default=None)
    holds_writing = any(printed_bars.writings_in(score.bars[bar].element) for bar in leaving)
    with edition.history.step(name), keeping_places(edition):
        _delete(edition, zones, measures)
        printed_bars.remove_measures(
            edition, [score.bars[bar].element for bar in leaving], heir.element if heir else None
        )
    if not leaving:
        return f"{counted(len(gone), 'bar')} of the score now without a place on the pages."
    removed = f"{counted(len(leaving), 'bar')} removed with their timing."
    return f"{removed} What was written in them has moved to the nearest bar." if holds_writing else removed


def remove_source(edition: Edition, facsimile: Facsimile) -> None:
    """The bars stay."""
    with edition.history.step("Remove printed pages"):
        for zone in facsimile.zones:
            _delete(edition, [zone], _measures(edition, [zone]))
        edition.history.remove(facsimile.element)


def show_from(edition: Edition, facsimile: Facsimile, zone: Zone, bar: int) -> None:
    """In a score with notes: this zone shows that bar, and the zones after it move along by as many."""
    measures, by = [one.element for one in edition.score.bars], bar - zone.bars[0]
    moving = facsimile.zones[facsimile.zones.index(zone) :]
    with edition.history.step("Set bar number"):
        for one in moving if by else ():
            for index in one.bars:
                _unlink(edition, measures[index], one.element)
            for index in one.bars:
                link(edition, measures[min(max(index + by, 0), len(measures) - 1)], one.element)
