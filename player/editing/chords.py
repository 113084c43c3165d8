"""Adds, changes and deletes chord labels."""

from player.base.problems import PlayerError
from player.editing import markup
from player.editing.spans import beat_text
from player.mei import xml
from player.mei.undo import xml_safe
from player.mei.xml import Element
from player.project.edition import Edition
from player.score.chords import ChordLabel, harm_text
from player.score.model import Place
from player.score.spans import beats_of

_SAME_QUARTERS = 2e-3
_LONGEST = 60


def chord_at(edition: Edition, place: Place) -> ChordLabel | None:
    """Returns the chord label at a place, if any. Of several, it is the lowest on the page."""
    near = (one for one in edition.chords if one.place.bar == place.bar)
    here = [one for one in near if abs(one.place.quarters - place.quarters) < _SAME_QUARTERS]
    return max(here, key=lambda one: (not one.row[0], one.row[1:]), default=None)


def chord_stops(edition: Edition, bar: int) -> list[Place]:
    """Returns the places in a bar where a label can be typed: on beats, on notes, and where one stands already."""
    own = edition.score.bars[bar]
    quarters = [*beats_of(own)[:-1], *(event.onset for event in own.events if event.sounds and not event.grace)]
    quarters += [one.place.quarters for one in edition.chords if one.place.bar == bar]
    return [Place(bar, one) for one in sorted({round(one, 3) for one in quarters})]


def _clean_label(text: str) -> str:
    """Returns a label with its white space folded, or raises `PlayerError` if it is too long."""
    if len(text := xml.fold_white_space(xml_safe(text))) > _LONGEST:
        raise PlayerError(f"a chord label has at most {_LONGEST} letters")
    return text


def add_chord(edition: Edition, place: Place, text: str) -> Element:
    """Adds a chord label under the lowest staff, and returns its `harm`."""
    bar = edition.score.bars[place.bar]
    if not bar.measured or not _clean_label(text):
        raise PlayerError("a chord label needs some text" if bar.measured else "chord labels need music that has bars")
    staff = next((one.get("n", "1") for one in reversed(list(bar.element.iter("staff")))), "1")
    harm = markup.new("harm", {"staff": staff, "tstamp": beat_text(edition, place, staff), "place": "below"})
    harm.text = _clean_label(text)
    with edition.history.step("Add chord"):
        return edition.history.insert(bar.element, _element_before(edition, bar.element, place), harm)


def _element_before(edition: Edition, measure: Element, place: Place) -> Element | None:
    """Returns the child after which a new label goes: the last label that is not later, or else the last child."""
    for harm in measure.iterchildren("harm", reversed=True):
        if (chord := edition.annotation_index.chord(harm)) and chord.place <= place:
            return harm
    return markup.last_child(measure)


def set_chord(edition: Edition, harm: Element, text: str) -> None:
    """Changes a chord label's text, or deletes the label if the text is empty. A figured bass stays one."""
    if (text := _clean_label(text)) == harm_text(harm):
        return
    with edition.history.step("Edit chord" if text else "Delete chord"):
        model = markup.new("harm")
        if not text:
            markup.delete(edition, [harm])
            return
        if harm.find("fb") is None:
            model.text = text
        else:
            model.append(markup.new("fb", {}, *(markup.new("f") for _ in text.split())))
            for figure, word in zip(model[0], text.split(), strict=True):
                figure.text = word
        edition.history.rewrite(harm, model)
