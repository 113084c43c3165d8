"""Lists what an MEI file holds, so that two files can be compared whatever their ids, layout and folders."""

from collections import Counter
from collections.abc import Callable, Hashable
from enum import Enum
from pathlib import PurePosixPath
from urllib.parse import unquote

from lxml import etree

from player.base.wording import count_with_noun
from player.mei import file_targets, xml
from player.mei.credits import OWN_TYPE
from player.mei.performance import ALIGNED_TAG
from player.mei.recording_pitch import with_cents
from player.mei.xml import XML_BASE, XML_ID, Element


class Work(Enum):
    """A kind of thing that a file holds. The value names it in a message."""

    ANNOTATION = "annotation"
    SPAN = "section"
    CHORD = "chord"
    RECORDING = "recording"
    CLIP = "clip"
    POINT = "point"
    PAGE = "printed page"
    COMMENT = "comment"
    ALIGNMENT = "an alignment"
    RECORDING_DETAILS = "the name or details of a recording"
    CREDITS = "the credits of a recording"
    PRINTED_BARS = "its bars on the printed pages"
    TITLE = "its title"
    HEADER = "details in its header"
    MUSIC = "its version of the music"


_COUNTED = (Work.ANNOTATION, Work.SPAN, Work.CHORD, Work.RECORDING, Work.CLIP, Work.POINT, Work.PAGE, Work.COMMENT)
_EXTENT_ENDS = ("endid", "tstamp2", "dur")
_EVENTS = ("note", "rest", "mRest", "multiRest", "nc")
# Saving rewrites the first two. The aligner of an MEI 2 file writes the last.
_IGNORED_ATTRIBUTES = (XML_ID, XML_BASE, "meiversion", "when")

Inventory = Counter[tuple[Work, Hashable]]
"""How often a file holds each item. An item is its kind, with a value that is equal for the same thing elsewhere."""
IdentifyFile = Callable[[str], Hashable]
"""Gives, for a reference to a recording or a picture, a value that is equal for every copy of that file."""


def take_inventory(root: Element, identify_file: IdentifyFile) -> Inventory:
    """Returns the items that the MEI file with this root holds."""
    return _InventoryTaker(root, identify_file).items


def lost_work(old: Inventory, new: Inventory) -> Counter[Work]:
    """Counts, by kind, what `old` has and `new` lacks."""
    lost = Counter[Work]()
    for (kind, _), count in (old - new).items():
        lost[kind] += count
    return lost


def in_words(lost: Counter[Work]) -> list[str]:
    """Returns a phrase for each kind of lost work, such as "3 clips" or "its title"."""
    return [count_with_noun(lost[kind], kind.value) if kind in _COUNTED else kind.value for kind in Work if lost[kind]]


def _own_text(element: Element) -> str:
    """Returns the text that stands directly in an element, without that of its children."""
    return xml.fold_white_space(" ".join([element.text or "", *(child.tail or "" for child in element)]))


class _InventoryTaker:
    """Makes items that are equal for the same thing in another file. A pointer is replaced by where it leads."""

    def __init__(self, root: Element, identify_file: IdentifyFile) -> None:
        self.items: Inventory = Counter()
        self._identify_file = identify_file
        self._by_id: dict[str, Element] = {}
        self._places: dict[Element, tuple[int, object, int]] = {}
        """For each element: how many bars have begun, its name, and which of that name it is since then."""
        self._index(root)
        self._named_by_points = {name for when in root.iter("when") for name in xml.pointers(when, "data")}
        self._has_notes = any(next(body.iter("note", "nc"), None) is not None for body in root.iter("body"))
        self._printed_bars: list[Hashable] = []
        self._add(root)
        if next(root.iter("measure"), None) is not None and self._printed_bars:
            # As one item, since taking a bar, an ending or a repeat sign away is a correction too.
            kind = Work.MUSIC if next(root.iter("surface"), None) is None else Work.PRINTED_BARS
            self.items[kind, tuple(self._printed_bars)] += 1
        for comment in (*root.itersiblings(etree.Comment, preceding=True), *root.iter(etree.Comment)):
            self.items[Work.COMMENT, xml.fold_white_space(comment.text)] += 1

    def _index(self, root: Element) -> None:
        """Notes each element's id and where it stands."""
        bar = 0
        counts = Counter[object]()
        for element in root.iter(etree.Element):
            if element.tag == "measure":
                bar += 1
                counts.clear()
            counts[element.tag] += 1
            self._places[element] = bar, element.tag, counts[element.tag]
            if name := element.get(XML_ID):
                self._by_id.setdefault(name.strip(), element)

    def _pointed_at(self, word: str) -> Hashable:
        """Returns a value that stands for what a pointer leads to. Any other word is returned as it is."""
        element = self._by_id.get(word[1:]) if word.startswith("#") else None
        if element is None:
            return word
        if element.tag in ("when", "zone"):
            return tuple(element.get(name) for name in ("absolute", "interval", "ulx", "uly", "lrx", "lry"))
        if element.tag in ("annot", "clip", "recording") or xml.ancestor(element, "meiHead") is not None:
            return element.get("label"), xml.plain_text(element)
        return self._places[element]

    def _attributes(self, element: Element, *left_out: str) -> frozenset[tuple[str, Hashable]]:
        """Returns an element's attributes in a form that can be compared, without those in `left_out`."""
        return frozenset(
            (name, tuple(map(self._pointed_at, value.split())))
            for name, value in element.items()
            if name not in _IGNORED_ATTRIBUTES and name not in left_out
        )

    def _comparable_subtree(self, element: Element) -> Hashable:
        """Returns an element, with all that is inside it, in a form that can be compared."""
        parts = tuple((str(part.tag), self._attributes(part)) for part in element.iter(etree.Element))
        return parts, xml.plain_text(element)

    def _file(self, element: Element) -> Hashable:
        """Returns what identifies the file, and the page in it, that an `avFile` or `graphic` names."""
        target, page = file_targets.split_page(element.get("target", ""))
        return self._identify_file(file_targets.reference(element, target)), page

    def _add(self, element: Element, in_header: bool = False) -> None:
        """Adds the items for an element and all that is inside it."""
        if element.tag == "application":
            return  # it says when a converter ran
        if element.tag in ("annot", "harm"):
            self._add_annotation(element)
        elif element.tag in ("recording", "timeline") and not in_header:
            self._add_recording(element)
        elif element.tag == "surface":
            self._add_page(element)
        else:
            in_header = in_header or element.tag == "meiHead"
            if in_header:
                self._add_header_field(element)
            elif element.tag in ("performance", "facsimile"):
                kind = Work.RECORDING_DETAILS if element.tag == "performance" else Work.PRINTED_BARS
                self.items.update((kind, attribute) for attribute in self._attributes(element))
            else:
                self._add_music(element)
            for child in xml.children(element):
                self._add(child, in_header)

    def _add_annotation(self, element: Element) -> None:
        """Counts a chord label, span or annotation, by its content and by where it is attached."""
        if element.tag == "harm":
            kind = Work.CHORD
        elif any(name in element.attrib for name in _EXTENT_ENDS):
            kind = Work.SPAN
        else:
            kind = Work.ANNOTATION
        moments = tuple(map(self._pointed_at, element.get("when", "").split()))
        # One of a moment is moved to whichever bar the latest alignment has there.
        is_of_a_moment = bool(moments) or element.get(XML_ID) in self._named_by_points
        place = moments if is_of_a_moment else self._places[element][0]
        self.items[kind, (place, self._comparable_subtree(element))] += 1

    def _add_recording(self, recording: Element) -> None:
        """Adds a recording's files, clips and points. The aligner's points count only as one alignment."""
        files = list(recording.iter("avFile"))
        owner = self._file(files[0]) if files else recording.get("label")
        for file in files:
            self.items[Work.RECORDING, self._file(file)] += 1
        if recording.tag == "recording":
            if not files:
                self.items[Work.RECORDING, owner] += 1
            self._add_recording_details(recording, owner, files)
        for clip in recording.iter("clip"):
            self.items[Work.CLIP, (owner, self._attributes(clip))] += 1
        points = list(recording.iter("when"))
        for point in points:
            tag = point.get("type") or point.get("n", "")
            if tag.partition("-")[0] != ALIGNED_TAG or point.get("label"):
                self.items[Work.POINT, (owner, self._comparable_subtree(point))] += 1
        if any(point.get("data") for point in points):
            for key in [self._file(file) for file in files] or [owner]:
                self.items[Work.ALIGNMENT, key] = 1

    def _add_recording_details(self, recording: Element, owner: Hashable, files: list[Element]) -> None:
        """Adds a recording's attributes, without those that this program fills in by itself."""
        details = set(self._attributes(recording, "betype", "label", "type", "n"))
        # The aligner writes the pitch, and a new recording is named for its file.
        details.update((name, with_cents(recording.get(name, ""), ())) for name in ("type", "n"))
        stems = [xml.fold_white_space(PurePosixPath(unquote(file.get("target", ""))).stem) for file in files]
        if (label := xml.fold_white_space(recording.get("label"))) not in stems:
            details.add(("label", label))
        for name, value in details:
            if value:
                self.items[Work.CREDITS if name == "decls" else Work.RECORDING_DETAILS, (owner, name, value)] += 1

    def _add_page(self, surface: Element) -> None:
        pictures = [self._file(graphic) for graphic in surface.findall("graphic")]
        self.items.update((Work.PAGE, picture) for picture in pictures)
        if zones := tuple(self._comparable_subtree(zone) for zone in surface.iter("zone")):
            self.items[Work.PRINTED_BARS, (tuple(pictures[:1]), zones)] += 1

    def _add_header_field(self, element: Element) -> None:
        """Counts a header element as credits, a title or another field, unless it has no text or attributes."""
        source = element if element.tag == "source" else xml.ancestor(element, "source")
        if source is not None and OWN_TYPE in (source.get("type"), source.get("n")):
            kind = Work.CREDITS
        elif element.tag == "title" and xml.ancestor(element, "titleStmt") is not None:
            kind = Work.TITLE
        else:
            kind = Work.HEADER
        text = _own_text(element)
        attributes = self._attributes(element)
        if text or attributes:
            self.items[kind, (str(element.tag), text, attributes)] += 1

    def _add_music(self, element: Element) -> None:
        """Adds one element of the score, without its children."""
        text = _own_text(element)
        if not self._has_notes:
            self._printed_bars.append((str(element.tag), text, self._attributes(element)))
            return
        bar = self._places[element][0]
        # One item for each attribute, so that a converter which has learnt to write more of them loses nothing.
        for detail in (text, *self._attributes(element, "facs")):
            self.items[Work.MUSIC, (bar, element.tag, detail)] += 1
        if element.tag == "layer":
            events = tuple(
                (str(one.tag), one.get("pname"), one.get("oct"), one.get("dur")) for one in element.iter(*_EVENTS)
            )
            self.items[Work.MUSIC, (bar, events)] += 1
        if element.tag == "measure" and element.get("facs"):
            self.items[Work.PRINTED_BARS, (bar, tuple(map(self._pointed_at, element.get("facs", "").split())))] += 1
