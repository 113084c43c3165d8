import re

import pytest

from player.base.problems import PlayerError
from player.base.progress import no_progress
from player.editing import facsimiles, zones
from player.mei.writer import write_document
from player.project.edition import Edition
from tests.builders import bars
from tests.printed import minuet_text


def measure_texts():
    return re.findall(r"<measure\b.*?</measure>", minuet_text(), re.DOTALL)


def test_pages_are_paired_by_content_where_the_counts_differ(minuet_pdf, edition_of):
    """The encoding lacks one printed bar, and has three that are not printed."""
    text, measures = minuet_text(), measure_texts()
    edition = edition_of(text.replace(measures[2], "").replace(measures[10], measures[10] + bars(901, 903)))
    before = edition.document.source.data
    summary = facsimiles.add_pages(edition, facsimiles.pair_pages(edition.score, [minuet_pdf], no_progress))
    shown = {bar: zones[0].region for bar, zones in edition.facsimiles[0].zones_by_bar.items()}
    printed = [zone.region for zone in Edition.open(minuet_pdf).facsimiles[0].zones]
    assert (shown[0], shown[3], shown[8]) == (printed[0], printed[4], printed[9])
    assert (shown[14], shown[len(edition.score.bars) - 1]) == (printed[12], printed[-1])
    assert "The pages show" in summary
    with pytest.raises(PlayerError, match="has these pages already"):
        facsimiles.add_pages(edition, facsimiles.pair_pages(edition.score, [minuet_pdf], no_progress))
    zones.remove_facsimile(edition, edition.facsimiles[0])
    assert write_document(edition.history) == before
    edition.history.undo()
    edition.history.undo()
    edition.save()
    assert edition.document.path.read_bytes() == before
