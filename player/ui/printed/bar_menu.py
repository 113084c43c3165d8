"""The context menu for correcting a printed bar, its system and its page."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit, QMenu, QWidget

from player.base.problems import PlayerError
from player.editing import meters, printed_bars, zones
from player.mei.xml import Element
from player.pages.facsimile import Facsimile
from player.pages.page_zones import PrintedSystem, Zone
from player.project.edition import Edition
from player.score.score import Score
from player.session.session import Session
from player.ui.common.dialogs import FormDialog
from player.ui.common.widgets import Label

_BARLINES: dict[printed_bars.Barline, str] = {
    "rptend": "Repeat ends here",
    "dbl": "Double barline",
    "end": "Final barline",
}
_ENDINGS = {"1": "1st ending", "2": "2nd ending", "3": "3rd ending", "1-2": "1st and 2nd ending"}


def signs_of(score: Score, index: int) -> list[str]:
    """Returns short texts for what is marked at a bar, such as a new meter, a repeat sign or an ending."""
    bar = score.bars[index]
    measure = score.bars[index].element
    opens_movement = len(score.movements) > 1 and score.movements[bar.movement].bars.start == index
    meter = meters.meter_text(bar)
    is_new_meter = opens_movement or not index or meter != meters.meter_text(score.bars[index - 1])
    signs = [
        (score.movement_name(bar.movement), opens_movement),
        (meter, bar.has_meter and is_new_meter),
        ("|:", bar.opens_repeat),
        (f"ending {printed_bars.ending_of(measure)}", bool(printed_bars.ending_of(measure))),
        (":|", measure.get("right") in ("rptend", "rptboth")),
        ("pickup", bar.is_marked_upbeat),
        (f"{bar.rested_bars} bars' rest", bar.rested_bars > 1),
        ("end", measure.get("right") == "end"),
    ]
    return [*(text for text, applies in signs if applies), *printed_bars.jump_marks(measure)]


class WordDialog(FormDialog):
    """Asks for one line of text and applies it as an edit. It stays open while the answer is refused."""

    def __init__(
        self,
        parent: QWidget,
        session: Session,
        name: str,
        text: str,
        apply: Callable[[Edition, str], object],
        hint: str,
    ) -> None:
        super().__init__(parent, name)
        self._session = session
        self._apply = apply
        self.field = QLineEdit(text)
        self._fault = Label(role="muted", wrap=True)
        self.field.selectAll()
        self.field.setPlaceholderText(hint)
        self.form.addRow(name, self.field)
        self.form.addRow(self._fault)
        self.add_buttons("Set")
        self.follow(session.notice, lambda _, text: self._fault.setText(text))
        self.follow(session.edition_changed, self.reject)

    def accept(self) -> None:
        if self._session.edit(lambda edition: self._apply(edition, self.field.text().strip())):
            super().accept()


def _set_rest(measure: Element, edition: Edition, text: str) -> None:
    """Makes a bar stand for the typed number of bars of rest, or raises `PlayerError`."""
    if not text.isdecimal() or not 1 <= int(text[:9]) <= printed_bars.MOST_RESTED_BARS:
        raise PlayerError(f"give a number from 2 to {printed_bars.MOST_RESTED_BARS}, or 1 for an ordinary bar")
    printed_bars.set_rested_bars(edition, measure, int(text))


class BarMenu(QMenu):
    """The menu for correcting printed bars. `tell` shows the message that an edit may return."""

    def __init__(self, parent: QWidget, session: Session, facsimile: Facsimile, tell: Callable[[str], None]) -> None:
        super().__init__(parent)
        self._tell = tell
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        assert session.edition
        self._window = parent
        self._session = session
        self._edition = session.edition
        self._facsimile = facsimile

    def _add(self, menu: QMenu, text: str, change: Callable[[Edition], object], ticked: bool | None = None) -> None:
        """Adds an entry that makes an edit. It has a check mark unless `ticked` is None."""
        action = menu.addAction(text, lambda: self._edit(change))
        action.setCheckable(ticked is not None)
        action.setChecked(bool(ticked))

    def _edit(self, change: Callable[[Edition], object]) -> None:
        """Makes an edit and shows its message, unless the file or its pages have changed since the menu was opened."""
        if self._session.edition is self._edition and self._facsimile in self._edition.facsimiles:
            said: list[object] = []
            if self._session.edit(lambda edition: said.append(change(edition))) and isinstance(said[0], str):
                self._tell(said[0])

    def _add_question(self, name: str, text: str, apply: Callable[[Edition, str], object], hint: str = "") -> None:
        """Adds an entry that asks for a value, beginning with `text`, and applies the answer as an edit."""
        window = self._window
        session = self._session
        self.addAction(f"{name}…", lambda: WordDialog(window, session, name, text, apply, hint).open())

    def add_bar(self, zone: Zone) -> None:
        """Adds the entries for the bar in a zone. Where the score has notes, only its number can be changed."""
        score = self._edition.score
        index = zone.bars[0]
        measure = score.bars[index].element
        number = score.bar_label(index)
        self.addAction("Go to this bar", partial(self._session.seek_place, score.places[measure]))
        self.addSeparator()
        if score.has_notes:
            self._add_question("Bar number", number, partial(_show_from, self._facsimile, zone))
            return
        self._add_question("Bar number", number, lambda edition, text: printed_bars.set_number(edition, measure, text))
        is_upbeat = score.bars[index].is_marked_upbeat
        self._add(self, "Pickup", lambda edition: printed_bars.set_upbeat(edition, measure, not is_upbeat), is_upbeat)
        self._add_question(
            "Meter",
            meters.meter_text(score.bars[index]),
            lambda e, text: meters.set_meter(e, measure, text),
            "Such as 3/4",
        )
        self._add_question("Bars of rest", str(score.bars[index].rested_bars), partial(_set_rest, measure))
        self.addSeparator()
        self._add_signs(measure, score.bars[index].opens_repeat)
        self.addSeparator()
        opens = printed_bars.opens_movement(measure)
        if index:
            change = printed_bars.join_movement if opens else printed_bars.start_movement
            self._add(self, "A movement begins here", lambda edition: change(edition, measure), opens)
        if opens:
            name = score.movements[score.bars[index].movement].label
            self._add_question(
                "Name of the movement", name, lambda e, text: printed_bars.name_movement(e, measure, text)
            )

    def _add_signs(self, measure: Element, opens: bool) -> None:
        """Adds the entries for repeats, barlines, endings and jumps.

        `opens` says whether a repeat begins at the bar.
        """
        self._add(
            self, "Repeat begins here", partial(printed_bars.set_repeat_start, measure=measure, opens=not opens), opens
        )
        for barline, text in _BARLINES.items():
            has = measure.get("right") == barline
            self._add(
                self, text, partial(printed_bars.set_barline, measure=measure, barline=None if has else barline), has
            )
        endings = self.addMenu("Ending")
        jumps = self.addMenu("Jump")
        for number, text in _ENDINGS.items():
            has = printed_bars.ending_of(measure) == number
            self._add(
                endings, text, partial(printed_bars.set_ending, measure=measure, number="" if has else number), has
            )
        for words in printed_bars.JUMP_WORDS:
            has = words in printed_bars.jump_marks(measure)
            self._add(jumps, words, partial(printed_bars.set_jump, measure=measure, words=words, present=not has), has)

    def _add_removal(self, text: str, leaving: list[Zone]) -> None:
        """Adds an entry that removes these zones."""
        self._add(self, text, lambda edition: zones.remove_zones(edition, self._facsimile, leaving, text))

    def add_system(self, system: PrintedSystem, zone: Zone) -> None:
        """Adds the entries that confirm or remove a system, and the one that removes the bar in `zone`."""
        self.addSeparator()
        if system in zones.uncertain_systems(self._edition, self._facsimile):
            self._add(self, "This system is right", lambda edition: zones.confirm_system(edition, system))
        self._add_removal("Remove this bar", [zone])
        self._add_removal("Remove this system", system.zones)

    def add_page(self, surface_index: int, find_bars: Callable[[], object]) -> None:
        """Adds the entries that leave out or find the bars of a page, and the one that removes all pages."""
        if own := [
            zone for system in self._facsimile.systems_by_surface.get(surface_index, ()) for zone in system.zones
        ]:
            self._add_removal("Leave out this page's bars", own)
        else:
            self.addAction("Find the bars on this page", find_bars)
        if self._edition.score.has_notes:
            self._add(self, "Remove all these pages", lambda edition: zones.remove_facsimile(edition, self._facsimile))


def _show_from(facsimile: Facsimile, zone: Zone, edition: Edition, number: str) -> None:
    """Makes a zone show the nearest bar with the typed number, or raises `PlayerError`."""
    if not (places := edition.score.bars_numbered(number)):
        raise PlayerError(f'the score has no bar "{number[:20]}"')
    zones.show_from(edition, facsimile, zone, min(places, key=lambda place: abs(place.bar - zone.bars[0])).bar)
