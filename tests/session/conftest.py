import pytest

from player.audio.engine import Engine
from player.audio.output import SilentOutput
from player.session.session import Session
from tests.builders import mei, points, recording

TWO = recording(points((0, "m1"), (8, "m5")) + '<clip begin="0" end="16"/>') + recording(
    points((1, "m1"), (5, "m5")) + '<clip begin="0" end="9"/>'
)


@pytest.fixture
def session(edition_of):
    result = Session(Engine(lambda name: SilentOutput()))
    result.set_edition(edition_of(mei(None, TWO)))
    yield result
    result.close()
