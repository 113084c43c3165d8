"""Downloads a recording's audio from the web, after asking."""

from functools import partial

from player.audio.probing import probe
from player.base import cache
from player.base.downloads import RedirectedError, download
from player.base.network_shares import host_of
from player.base.problems import PlayerError
from player.base.progress import Progress
from player.mei.file_targets import reference
from player.mei.performance import MediaFile
from player.session.session import Session
from player.ui.common.jobs import Jobs
from player.ui.common.notices import Notices
from player.ui.recordings.commands import RecordingCommands


class AudioDownloads:
    """Asks before audio is downloaded, and downloads it. A yes holds for that host until another file is opened."""

    def __init__(self, session: Session, jobs: Jobs, notices: Notices, recordings: RecordingCommands) -> None:
        self._session = session
        self._jobs = jobs
        self._notices = notices
        self._recordings = recordings
        self._allowed: set[str | None] = set()
        recordings.found_online.connect(self._download_or_ask)
        session.edition_changed.connect(self._allowed.clear)

    def _download_or_ask(self, file: MediaFile) -> None:
        """Downloads an online file if its host is allowed, and otherwise asks."""
        url = reference(file.element, file.target)
        if file.found:
            self._ask_download_or_locate(
                url, url, f"The downloaded audio is damaged. Fetch it again from {host_of(url)}?"
            )
        elif host_of(url) in self._allowed:
            self._fetch(url, url)
        else:
            self._ask_download_or_locate(
                url, url, f"This recording is online, at {host_of(url)}. Download it and keep a copy?"
            )

    def _ask_download_or_locate(self, named: str, url: str, question: str) -> None:
        """Shows a question with the buttons Download and Locate. The addresses are as for `_fetch`."""
        self._notices.post(
            "media", question, ("Download", partial(self._fetch, named, url)), ("Locate…", self._recordings.ask_where)
        )

    def _fetch(self, named: str, url: str) -> None:
        """Downloads audio into the cache. `named` is the address in the document, and `url` is where that has led."""
        in_use = self._session.edition.files.cached_paths() if self._session.edition else []

        def work(progress: Progress) -> None:
            download(url, cache.download_path(named), progress)
            try:
                probe(cache.download_path(named))
            except PlayerError:
                cache.download_path(named).unlink()
                raise
            cache.trim([cache.download_path(named), *in_use])

        def ask_after_failure(error: PlayerError) -> None:
            """Asks whether to follow a redirection to another host, or says why the download failed and offers it
            again.
            """
            if isinstance(error, RedirectedError):
                self._ask_download_or_locate(
                    named,
                    error.url,
                    f"{host_of(url)} keeps this recording at {host_of(error.url)}. Download it from there?",
                )
            else:
                self._ask_download_or_locate(
                    named, url, f"The recording could not be downloaded from {host_of(url)}: {error}."
                )

        self._allowed.add(host_of(url))
        self._notices.withdraw("media")
        if f"download {named}" not in self._jobs.running:
            self._jobs.start(
                f"download {named}",
                f"Downloading from {host_of(url)}…",
                work,
                self._reload_downloaded_audio,
                ask_after_failure,
            )

    def _reload_downloaded_audio(self, _: None) -> None:
        """Looks for the audio again, now that it is in the cache."""
        self._session.edit(lambda edition: edition.look_for_audio_again())
