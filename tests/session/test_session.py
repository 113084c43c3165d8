import subprocess
import sys

import pytest


@pytest.mark.slow
def test_the_state_needs_no_qt():
    script = "import sys, player.session.modes; sys.exit('PySide6' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_the_choice_of_recording_keeps_the_place(session):
    session.seek(8)
    seen = []
    for step in (session.switch_to_next, session.toggle_written, session.toggle_written, session.switch_to_next):
        step()
        seen.append((session.choice, session.position.bar))
    assert seen == [(1, 4), (2, 4), (1, 4), (0, 4)]
