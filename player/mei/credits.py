"""Reads a recording's credits (performer, year and source) from the header elements that its `@decls` points at."""

import re
from typing import NamedTuple

from player.mei.document import Document
from player.mei.xml import Element, plain_text, pointers

OWN_TYPE = "recording"
"""Marks a `source` that this program wrote. It stands in `@type`, or in `@n` before MEI 4."""
_PERFORMERS = ("performer", "conductor", "ensemble", "singer", "instrumentalist", "prf")


class Credits(NamedTuple):
    performer: str = ""
    year: int | None = None
    source: str = ""


def year_in(text: str) -> int | None:
    """Returns the first year from 1800 to 2099 in the text, which may also begin a date such as 19550610."""
    found = re.search(r"(?<!\d)(?:18|19|20)\d\d(?:(?!\d)|(?=\d{4}\b))", text)
    return int(found[0]) if found else None


def records(document: Document, *elements: Element | None) -> list[Element]:
    """Returns the header elements that the `@decls` of these elements point at."""
    names = (name for element in elements if element is not None for name in pointers(element, "decls"))
    return [document.ids[name] for name in dict.fromkeys(names) if name in document.ids]


def own_record(document: Document, recording: Element) -> Element | None:
    """Returns the `source` that this program wrote for the recording's credits, if there is one."""
    own = (
        one
        for one in records(document, recording)
        if one.tag == "source" and OWN_TYPE in (one.get("type"), one.get("n"))
    )
    return next(own, None)


def read_credits(document: Document, recording: Element, performance: Element | None) -> Credits:
    """Reads the credits from our own record, or else from whatever the recording or its performance points at."""
    own = own_record(document, recording)
    holders = records(document, recording, performance) if own is None else [own]
    inside = [element for holder in holders for element in holder.iter("*")]
    names = (plain_text(one) for one in inside if one.get("role", "").casefold() in _PERFORMERS)
    years = (year_in(f"{one.get('isodate', '')} {plain_text(one)}") for one in inside if one.tag == "date")
    titles = (plain_text(one) for one in inside if one.tag == "title")
    return Credits(", ".join(filter(None, names)), next(filter(None, years), None), next(filter(None, titles), ""))
