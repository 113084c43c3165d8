from PySide6.QtCore import QMimeData

from player.mei.richtext import StyledText, TextStyle
from tests.builders import bars, mei
from tests.ui.analysis.helpers import TIMED
from tests.ui.gestures import press, type_text


def test_typed_and_pasted_text_keeps_italics_bold_and_web_links_only(show):
    window = show(mei(bars(1, 40), TIMED))
    press("A", "Ctrl+I")
    type_text("dolce")
    press("Ctrl+I", "Ctrl+Shift+B", "Return")
    pasted = QMimeData()
    pasted.setHtml(
        '<span style="color:red"><b>B</b><img src="a.png"><a href="file:///x">no</a><a href="https://example.org">yes</a></span>'
    )
    window.analysis.annotation_editor.text.insertFromMimeData(pasted)
    press("Ctrl+Return")
    assert window.session.edition.annotations[0].annotation.rich == (
        (StyledText("dolce", TextStyle(italic=True)), StyledText("♭", TextStyle())),
        (
            StyledText("B", TextStyle(bold=True)),
            StyledText("no", TextStyle()),
            StyledText("yes", TextStyle(link="https://example.org")),
        ),
    )
