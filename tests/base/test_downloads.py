import ssl

import pytest
import trustme
import truststore

from player.base import downloads
from player.base.downloads import RedirectedError, download
from player.base.problems import PlayerError
from player.base.progress import CancelledError
from tests.server import Server

CONTENT = bytes(range(256)) * 1000


@pytest.fixture
def server():
    with Server(CONTENT) as running:
        yield running


@pytest.mark.parametrize("way", ["whole", "unsized", "moved"])
def test_a_file_arrives_whole(server, tmp_path, way):
    shares = []
    download(server.url(way), tmp_path / "a", shares.append)
    assert (tmp_path / "a").read_bytes() == CONTENT
    assert shares[-1] == (way != "unsized")


@pytest.mark.parametrize(
    ("way", "limits", "cause"),
    [
        ("absent", {}, "404"),
        ("short", {}, "broke off"),
        ("file", {}, "302"),
        ("silent", {"SILENCE_LIMIT_S": 0.2}, "fell silent"),
        ("whole", {"MAX_BYTES": 1000}, "larger than"),
        ("unsized", {"MAX_BYTES": 1000}, "larger than"),
        ("whole", {"TOTAL_LIMIT_S": -1}, "more than an hour"),
    ],
)
def test_a_failure_names_its_cause_and_keeps_nothing(server, tmp_path, monkeypatch, way, limits, cause):
    for name, value in limits.items():
        monkeypatch.setattr(downloads, name, value)
    with pytest.raises(PlayerError, match=cause):
        download(server.url(way), tmp_path / "a", lambda share: None)
    assert not list(tmp_path.iterdir())


def test_another_host_is_not_contacted_unasked(server, tmp_path):
    with pytest.raises(RedirectedError, match="localhost"):
        download(server.url("abroad"), tmp_path / "a", lambda share: None)
    assert server.requests == ["/abroad/a.wav"]


def test_a_cancelled_download_keeps_nothing(server, tmp_path):
    def cancel(share):
        raise CancelledError

    with pytest.raises(CancelledError):
        download(server.url("whole"), tmp_path / "a", cancel)
    assert not list(tmp_path.iterdir())


def test_https_trusts_what_the_system_trusts_and_no_more(tmp_path, monkeypatch):
    authority, asked = trustme.CA(), []

    def system_store(protocol):
        asked.append(context := ssl.SSLContext(protocol))
        if len(asked) > 1:
            authority.configure_trust(context)
        return context

    monkeypatch.setattr(truststore, "SSLContext", system_store)
    authority.issue_cert("127.0.0.1").configure_cert(serving := ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER))
    with Server(CONTENT, serving) as server:
        with pytest.raises(PlayerError, match="certificate"):
            download(server.url("whole"), tmp_path / "a", lambda share: None)
        download(server.url("whole"), tmp_path / "a", lambda share: None)
    assert (tmp_path / "a").read_bytes() == CONTENT
