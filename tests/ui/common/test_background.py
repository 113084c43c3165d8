"""Work in other threads must come out the same whatever is done to the live tree meanwhile."""

import subprocess
import sys

import pypdfium2
import pytest

from player.align import tasks
from player.base.assets import DEMO
from player.base.files import Destination
from player.base.progress import no_progress
from player.compare.curves import measurements
from player.editing.printed_bars import set_upbeat
from player.engrave.systems import AS_ENCODED
from player.export.guide.page import choose_excerpts, guide_html
from player.project.edition import Edition
from player.project.playback_options import PlaybackOptions
from player.ui.paper.handout import Handout
from tests.builders import points, recording
from tests.printed import zoned


def guide(edition, path):
    music, timelines = edition.snapshot, [edition.timelines[0]]
    clip = timelines[0].sections[0].label
    return lambda: guide_html(
        music, None, choose_excerpts(timelines, [clip]), True, PlaybackOptions(), AS_ENCODED, no_progress
    ).split('class="sound"')[0]


def handout(edition, path):
    made = Handout(edition, edition.timelines[0])

    def work():
        made.write(Destination(path), no_progress)
        with pypdfium2.PdfDocument(path) as pdf:
            return [page.render(0.5).to_numpy().tobytes() for page in pdf]

    return work


def alignment(edition, path):
    task = tasks.plan(edition, edition.timelines[0].recording_element(), "bar")
    return lambda: task.run(no_progress)


@pytest.mark.slow
@pytest.mark.parametrize("prepare", [guide, handout, alignment])
def test_it_does_not_read_the_live_tree(qapp, tmp_path, prepare):
    expected = prepare(Edition.open(DEMO), tmp_path / "a.pdf")()
    edition = Edition.open(DEMO)
    work = prepare(edition, tmp_path / "b.pdf")
    for element in list(edition.document.root.iter("*")):
        element.clear()
    assert work() == expected


def test_a_printed_pickup_is_measured_without_the_live_tree(write):
    edition = Edition.open(write(zoned(4, recording(points(*((2 * n, f"m{n + 1}") for n in range(4)))))))
    set_upbeat(edition, edition.score.bars[0].element, True)
    score, routes, timeline = edition.score, edition.routes, edition.timelines[0]
    score.bars[0].element.clear()
    assert [one.measured for one in measurements(score, routes, timeline, {}, False)[:2]] == [False, True]


POSTING_WHILE_DELETED = """
import os, threading, time
from PySide6.QtCore import QCoreApplication, QEvent, QObject
from player.ui.common.background import Background
application, posts, calls = QCoreApplication([]), [int], []
# Without a bound, a machine whose sleeps are long would post faster than it can deliver, and never finish.
permits = threading.Semaphore(0)
def keep_posting():
    while permits.acquire():
        posts[0]()
        time.sleep(0)
for _ in range(2):
    threading.Thread(target=keep_posting, daemon=True).start()
for _ in range(5000):
    owner = QObject()
    posts[0] = Background(owner).relay(lambda: calls.append(1))
    permits.release(5)
    time.sleep(0.0001)
    permits.release(5)
    owner.deleteLater()
    application.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    application.processEvents()
print(len(calls), flush=True)
os._exit(0)
"""


@pytest.mark.slow
def test_a_result_for_a_dialog_that_is_being_deleted_is_dropped_without_a_crash():
    done = subprocess.run([sys.executable, "-c", POSTING_WHILE_DELETED], capture_output=True, text=True, check=False)
    assert (done.returncode, done.stdout) == (0, "0\n")
