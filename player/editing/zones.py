"""Edits the zones that say where the bars are on printed pages.

In a score without notes each zone is a bar, so bars come and go with their zones. In a score with notes only the zones
change, and which bars they show.
"""

import statistics
from collections.abc import Sequence

from player.base.problems import PlayerError
from player.base.wording import count_with_noun
from player.editing import markup, printed_bars
from player.editing.places import keeping_places
from player.mei import xml
from player.mei.document import id_of
from player.mei.undo import StepKind
from player.mei.xml import Element
from player.omr.model import RecognisedBar
from player.omr.to_mei import new_measure, new_zone
from player.pages.facsimile import UNCERTAIN_TYPE, Facsimile, Surface
from player.pages.model import Region
from player.pages.page_zones import PrintedSystem, Zone
from player.project.edition import Edition

LEAST_SIZE = 0.006
"""The least width and height of a zone, as a share of its page."""
_SLIGHT_MOVE = 0.01
"""A barline that is dragged no further than this share of the page is only adjusted, and takes its beats along."""
_CLOSING_WORDS = ("Fine", "To Coda", "D.")


def _owns_bars(edition: Edition) -> bool:
    """Tells whether bars come and go with their zones, as in a score with no notes and one facsimile.

    With several facsimiles, one more barline in one of them is not one more bar in the piece.
    """
    return not edition.score.has_notes and len(edition.facsimiles) == 1


def _measures(edition: Edition, zones: Sequence[Zone]) -> list[Element]:
    """Returns the measures that these zones show, in written order."""
    return [edition.score.bars[bar].element for bar in sorted({bar for zone in zones for bar in zone.bars})]


def _redrawn(edition: Edition, zones: Sequence[Zone]) -> Sequence[Zone]:
    """Returns these zones if their barlines are what says where the bars begin and end, or else none."""
    return zones if _owns_bars(edition) and all(len(zone.bars) == 1 for zone in zones) else ()


def _set_region(edition: Edition, facsimile: Facsimile, zone: Zone, region: Region) -> None:
    """Sets a zone's corners to a region, or raises `PlayerError` if that is too small."""
    if min(region.width, region.height) < LEAST_SIZE / 2:
        raise PlayerError("that would leave the bar no room")
    surface = facsimile.surfaces[zone.surface_index]
    corners = surface.corners(region)
    before = surface.corners(zone.region)
    for name in (name for name in corners if corners[name] != before[name]):
        edition.history.set(zone.element, name, corners[name])


def _insert_zone(edition: Edition, surface: Surface, after: Element | None, region: Region) -> Element:
    """Inserts a zone after another, which may stand inside a `graphic`, or else as the first of the page."""
    if after is None:
        # Descriptions and pictures, `svg` among them, must come before all zones.
        others = [child for child in xml.children(surface.element) if child.tag != "zone"]
        after = others[-1] if others else None
    parent = surface.element if after is None else after.getparent()
    assert parent is not None
    return edition.history.insert(parent, after, new_zone(surface, region, edition.history.new_id))


def link(edition: Edition, measure: Element, zone: Element) -> None:
    """Adds a zone to a measure's `@facs`."""
    if (name := edition.history.identify(zone)) not in xml.pointers(measure, "facs"):
        edition.history.set(measure, "facs", f"{measure.get('facs', '')} #{name}".strip())


def _unlink(edition: Edition, measure: Element, zone: Element) -> None:
    markup.drop_pointers(edition, measure, "facs", {id_of(zone)})
    markup.drop_pointers(edition, zone, "data", {id_of(measure)})


def _delete(edition: Edition, zones: Sequence[Zone], measures: Sequence[Element]) -> None:
    """Removes zones, and their links with these measures."""
    for zone in zones:
        for measure in measures:
            _unlink(edition, measure, zone.element)
        edition.history.remove(zone.element)


def confirm_system(edition: Edition, system: PrintedSystem) -> None:
    """Marks a recognised system as right, so that it is no longer pointed out as uncertain."""
    measures = _measures(edition, system.zones)
    with edition.history.step("Confirm system"):
        for measure in measures:
            printed_bars.set_type(edition, measure, UNCERTAIN_TYPE, False)


def uncertain_systems(edition: Edition, facsimile: Facsimile) -> list[PrintedSystem]:
    """Returns the systems with a bar that recognition was unsure of, and that nobody has confirmed."""
    if not (bars := _uncertain_bars(edition)):
        return []
    systems = {id(facsimile.system_of[zone]) for bar in bars for zone in facsimile.zones_by_bar.get(bar, ())}
    return [system for system in facsimile.systems if id(system) in systems]


def _uncertain_bars(edition: Edition) -> list[int]:
    """Returns the indexes of the bars that recognition was unsure of."""
    score = edition.score
    path = f".//@type[contains(., '{UNCERTAIN_TYPE}')]/.."
    typed = (one for movement in score.movements for one in movement.element.xpath(path))
    measures = (one for one in typed if printed_bars.has_type(one, UNCERTAIN_TYPE) and score.is_bar(one))
    return [bar for measure in measures for bar in score.parts_of_measure(score.places[measure].bar)]


def add_barline(edition: Edition, facsimile: Facsimile, zone: Zone, x: float) -> None:
    """Splits a zone in two at `x`, a share of the page's width. Where zones are the bars, this adds a bar."""
    history = edition.history
    measures = _measures(edition, [zone])
    owns = _owns_bars(edition)
    if min(x - zone.region.left, zone.region.right - x) < LEAST_SIZE:
        raise PlayerError("there is a barline there already")
    with history.step("Add barline"), keeping_places(edition, _redrawn(edition, [zone])):
        _set_region(edition, facsimile, zone, zone.region._replace(right=x))
        region = zone.region._replace(left=x)
        second = _insert_zone(edition, facsimile.surfaces[zone.surface_index], zone.element, region)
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
    """Moves the barline and the words that close a bar, such as "Fine", to the measure `heir`."""
    edition.history.set(heir, "right", measure.get("right"))
    edition.history.set(measure, "right", None)
    for words, mark in printed_bars.jump_marks(measure).items():
        if words.startswith(_CLOSING_WORDS):
            edition.history.remove(mark)
            edition.history.append(heir, mark)


def remove_barline(edition: Edition, facsimile: Facsimile, first: Zone, second: Zone) -> None:
    """Joins two neighbouring zones into the first. Where zones are the bars, this joins their bars too."""
    kept = _measures(edition, [first])
    leaving = _measures(edition, [second])
    owns = _owns_bars(edition)
    is_one_bar = len(kept) == len(leaving) == 1 and kept != leaving and len(facsimile.zones_by_bar[second.bars[0]]) == 1
    redrawn = _redrawn(edition, [first, second]) if is_one_bar else ()
    with edition.history.step("Remove barline"), keeping_places(edition, redrawn):
        _set_region(edition, facsimile, first, Region.around([first.region, second.region]))
        _delete(edition, [second], leaving)
        if owns and is_one_bar:
            _pass_on_end(edition, leaving[0], kept[0])
            printed_bars.join_measures(edition, kept[0], leaving[0])
        else:
            for measure in leaving:
                link(edition, measure, first.element)


def move_barline(edition: Edition, facsimile: Facsimile, before: Zone | None, after: Zone | None, x: float) -> None:
    """Moves the barline between two zones to `x`, a share of the page's width. At a system's end, one zone is None."""
    sides = [zone for zone in (before, after) if zone]
    edges = ([before.region.right] if before else []) + ([after.region.left] if after else [])
    is_slight = abs(x - statistics.mean(edges)) <= _SLIGHT_MOVE
    with (
        edition.history.step("Move barline", StepKind.MOVE_POINT),
        keeping_places(edition, () if is_slight else _redrawn(edition, sides)),
    ):
        if before:
            _set_region(edition, facsimile, before, before.region._replace(right=x))
        if after:
            _set_region(edition, facsimile, after, after.region._replace(left=x))


def move_edge(edition: Edition, facsimile: Facsimile, system: PrintedSystem, is_top: bool, down: float) -> None:
    """Moves a system's top or bottom edge `down` by a share of the page's height."""
    with edition.history.step("Resize system"):
        for zone in system.zones:
            if is_top:
                region = zone.region._replace(top=zone.region.top + down)
            else:
                region = zone.region._replace(bottom=zone.region.bottom + down)
            _set_region(edition, facsimile, zone, region.clip_to_page())


def add_system(edition: Edition, facsimile: Facsimile, surface_index: int, bars: Sequence[RecognisedBar]) -> None:
    """Adds a zone to a page for each bar of a system.

    The zones show the next bars of the score that have none. If there are no such bars and zones are the bars, new
    bars are added.
    """
    history = edition.history
    score = edition.score
    owns = _owns_bars(edition)
    whole = Region.around([bar.region for bar in bars])
    surface = facsimile.surfaces[surface_index]
    if min(whole.width, whole.height) < LEAST_SIZE:
        raise PlayerError("that is too small for a system")
    earlier = [zone for zone in facsimile.zones if _comes_before(zone, surface_index, whole)]
    later = [zone for zone in facsimile.zones if not _comes_before(zone, surface_index, whole)]
    last = earlier[-1].bars[-1] if earlier else -1
    free = [bar.element for bar in score.bars[last + 1 : later[0].bars[0] if later else None]]
    if not owns and not score.bars:
        raise PlayerError("there are no bars for it to show")
    neighbour = score.bars[max(last, 0)].element if score.bars else None
    after = earlier[-1].element if earlier and earlier[-1].surface_index == surface_index else None
    with history.step("Add system"), keeping_places(edition):
        for count, bar in enumerate(bars):
            after = _insert_zone(edition, surface, after, bar.region)
            if free or not owns:
                if count >= len(free):
                    share = free[-1:]
                elif count == len(bars) - 1:
                    share = free[count:]
                else:
                    share = [free[count]]
                for measure in share or [score.bars[max(last, 0)].element]:
                    link(edition, measure, after)
            else:
                measure = new_measure(after, bar, history.new_id)
                printed_bars.add_measure(edition, measure, neighbour, before=last < 0 and count == 0)
                neighbour = measure


def _comes_before(zone: Zone, surface_index: int, region: Region) -> bool:
    """Tells whether a zone is read before a region of the page with this index."""
    if zone.surface_index != surface_index:
        return zone.surface_index < surface_index
    is_beside = zone.region.is_level_with(region)
    return zone.region.middle_x < region.middle_x if is_beside else zone.region.middle_y < region.middle_y


def remove_zones(edition: Edition, facsimile: Facsimile, zones: Sequence[Zone], name: str) -> str:
    """Removes zones in an undo step called `name`, and returns a message for the user.

    Where zones are the bars, their bars go too, and what is written in those moves to the nearest bar that stays.
    """
    measures = _measures(edition, zones)
    score = edition.score
    gone = {bar for zone in zones for bar in zone.bars if set(facsimile.zones_by_bar[bar]) <= set(zones)}
    leaving = sorted(gone) if _owns_bars(edition) else []
    staying = [bar for bar in score.bars if bar.index not in gone]
    heir = min(staying, key=lambda bar: abs(bar.index - min(gone, default=0)), default=None)
    holds_marks = any(printed_bars.annotations_and_chords_in(score.bars[bar].element) for bar in leaving)
    with edition.history.step(name), keeping_places(edition):
        _delete(edition, zones, measures)
        printed_bars.remove_measures(
            edition, [score.bars[bar].element for bar in leaving], heir.element if heir else None
        )
    if not leaving:
        return f"{count_with_noun(len(gone), 'bar')} of the score now without a place on the pages."
    removed = f"{count_with_noun(len(leaving), 'bar')} removed with their timing."
    return f"{removed} What was written in them has moved to the nearest bar." if holds_marks else removed


def remove_facsimile(edition: Edition, facsimile: Facsimile) -> None:
    """Removes a facsimile with all its pages and zones. The bars stay."""
    with edition.history.step("Remove printed pages"):
        for zone in facsimile.zones:
            _delete(edition, [zone], _measures(edition, [zone]))
        edition.history.remove(facsimile.element)


def show_from(edition: Edition, facsimile: Facsimile, zone: Zone, bar: int) -> None:
    """Makes a zone show this bar of a score with notes. The zones after it shift by the same number of bars."""
    measures = [one.element for one in edition.score.bars]
    by = bar - zone.bars[0]
    moving = facsimile.zones[facsimile.zones.index(zone) :]
    with edition.history.step("Set bar number"):
        for one in moving if by else ():
            for index in one.bars:
                _unlink(edition, measures[index], one.element)
            for index in one.bars:
                link(edition, measures[min(max(index + by, 0), len(measures) - 1)], one.element)
