import pytest

from player.base.progress import no_progress
from player.editing.titles import set_title
from player.engrave.systems import AS_ENCODED
from player.export.guide.page import choose_excerpts, guide_html
from player.project.playback_options import PlaybackOptions
from player.ui.paper.handout import Handout
from tests.builders import bars, mei
from tests.printed import pdf_text


@pytest.mark.slow
@pytest.mark.parametrize("heading", ["", '<pgHead><rend halign="center">Printed</rend></pgHead>'])
def test_the_handout_and_the_guide_bear_the_typed_title_and_no_other(qapp, edition_of, heading):
    edition = edition_of(mei(bars(1, 1)).replace("Étude", "Stored").replace("<staffGrp>", heading + "<staffGrp>"))

    def handout():
        return pdf_text(Handout(edition, edition.as_written).pdf(no_progress))[0]

    def names_in(text):
        return [name for name in ("Stored", "Printed", "Typed", "Smyth") if name in text]

    assert names_in(handout()) == ["Printed" if heading else "Stored"]
    set_title(edition, "Typed", "Smyth")
    excerpts = choose_excerpts([edition.as_written], ())
    guide = guide_html(edition.snapshot, None, excerpts, False, PlaybackOptions(), AS_ENCODED, no_progress)
    assert names_in(handout()) == names_in(guide) == ["Typed", "Smyth"]
