"""The engraver's process. Reads one pickled Job; writes each System, and an empty Engraved after each movement."""

import faulthandler
import os
import pickle
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

import verovio
from lxml import etree

from player.engrave.excerpt import keyed_scores, standalone
from player.engrave.svg_page import PageReader
from player.engrave.systems import MUSIC_FONT, Engraved, Job, System
from player.mei.document import Document
from player.mei.xml import XML_ID

_UNITS_PER_PAGE_UNIT = 10


def verovio_options(width: float) -> dict[str, Any]:
    return {
        "inputFrom": "mei",
        "font": MUSIC_FONT,
        "pageWidth": min(max(round(width / _UNITS_PER_PAGE_UNIT), 400), 50_000),
        "pageHeight": 60_000,
        "adjustPageHeight": True,
        "systemMaxPerPage": 1,
        "pageMarginTop": 10,
        "pageMarginBottom": 10,
        "pageMarginLeft": 40,
        "pageMarginRight": 20,
        "header": "encoded",
        "footer": "none",
        "breaks": "auto",
        "expandNever": True,
        "smuflTextFont": "none",
        "svgFormatRaw": True,
    }


def _systems(mei: str, job: Job, keys: frozenset[str]) -> Iterator[System]:
    # This timer runs without the GIL, so it ends a hung engraver even if the window has gone.
    faulthandler.dump_traceback_later(2 * job.time_limit_s, exit=True)
    toolkit = verovio.toolkit()
    toolkit.setOptions(verovio_options(job.width))
    for page in range(1, toolkit.getPageCount() + 1) if toolkit.loadData(mei) else ():
        faulthandler.dump_traceback_later(2 * job.time_limit_s, exit=True)
        system = PageReader(toolkit.renderToSVG(page), keys).read()
        if system.shapes or system.texts:
            yield system


def _send(channel: BinaryIO, message: System | Engraved) -> None:
    pickle.dump(message, channel)
    channel.flush()


def main() -> None:
    # Verovio may print; that must not land in the channel.
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    verovio.enableLog(verovio.LOG_OFF)
    job: Job = pickle.load(sys.stdin.buffer)
    document = Document(job.data, Path())
    scores = keyed_scores(document)
    steps = [(job.movements[0], job.preview)] if job.preview else []
    for count, (movement, bars) in enumerate([*steps, *((movement, None) for movement in job.movements)]):
        score = scores[movement]
        first_key = next((measure.get(XML_ID) for measure in score.iter("measure")), None)
        with_title = movement == 0 and (not bars or bars[0] == first_key)
        keys = frozenset(element.get(XML_ID, "") for element in score.iter(etree.Element))
        for system in _systems(standalone(document, score, with_title, bars), job, keys):
            _send(channel, system)
        _send(channel, Engraved(movement, [], is_preview=bars is not None))
        if count == 0 and sys.platform != "win32":
            os.nice(10)


if __name__ == "__main__":
    main()
