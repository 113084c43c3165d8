import pytest

from player.cli import main
from tests.builders import mei, points, recording
from tests.cli.helpers import TWO


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "status", "start"),
    [
        (TWO, 0, None),
        (mei(None, recording(points((1, "gone")))), 0, ":6: warning: when: data points at #gone"),
        (mei(None, recording('<when xml:id="t" absolute="soon"/>')), 1, ':6: error: when t: absolute="soon"'),
        ("<mei>\n<music>", 1, ":2: error: the XML is not well-formed"),
    ],
)
def test_check_fails_on_errors_only(write, capsys, text, status, start):
    path = write(text)
    assert main(["check", str(path)]) == status
    output = capsys.readouterr().out
    assert output.startswith(f"{path}{start}") if start else output == ""
