"""Sets the meter of printed bars, which is not read from the pages."""

import re

from player.base.problems import PlayerError
from player.editing.places import keeping_places
from player.editing.printed_bars import require_no_notes, write_meter
from player.mei.xml import Element
from player.project.edition import Edition
from player.score.model import Bar, Meter

_METER = re.compile(r"([1-9][0-9]?)\s*/\s*(1|2|4|8|16|32)")
_SIGNS = {"c": "4/4", "c|": "2/2", "¢": "2/2"}


def meter_text(bar: Bar) -> str:
    """Returns a bar's meter as "3/4", or an empty text if none has been stated."""
    return f"{bar.meter.beats:g}/{bar.meter.unit:g}" if bar.has_meter else ""


def set_meter(edition: Edition, measure: Element, text: str) -> None:
    """Sets the meter, typed as "3/4", from this bar to the next change.

    What stands on a beat keeps its share of the bar, and so its time.
    """
    require_no_notes(edition)
    if not (found := _METER.fullmatch(_SIGNS.get(text.lower(), text))):
        raise PlayerError("a meter is two numbers, such as 3/4 or 6/8")
    with edition.history.step("Set meter"), keeping_places(edition):
        write_meter(edition, measure, Meter(int(found[1]), int(found[2])))
