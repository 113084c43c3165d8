"""What files dropped on the window mean."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QMimeData

from player.edition import Edition
from player.loading import is_audio
from player.ui.authoring.exchange import DATA_SUFFIXES, Exchange
from player.ui.authoring.recordings import RecordingCommands
from player.ui.opening import Request


def local_files(dropped: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in dropped.urls() if url.isLocalFile()]


def take_files(
    paths: list[Path],
    edition: Edition | None,
    open_file: Callable[[Request], None],
    recordings: RecordingCommands,
    exchange: Exchange,
) -> None:
    audio = tuple(filter(is_audio, paths))
    other = next((path for path in paths if path not in audio), None)
    if edition and other and other.suffix.lower() in DATA_SUFFIXES:
        recordings.add(audio)
        exchange.preview(other)
    elif other:
        # A recording that was opened alone is waiting for its score.
        if edition and not edition.score.bars and edition.document.disk_data is None:
            audio = (*edition.audio_paths(), *audio)
        open_file(Request(other, audio=audio))
    elif edition:
        recordings.take_dropped(audio)
    elif audio:
        open_file(Request(audio[0], audio=audio[1:]))
