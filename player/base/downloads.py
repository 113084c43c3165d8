"""Audio from the web: fetched only when the user says so, and kept for working offline."""

import http.client
import ssl
import time
import urllib.request
from pathlib import Path
from typing import Any
from urllib.error import HTTPError, URLError
from urllib.parse import quote

import truststore

from player.base.files import replacing
from player.base.network_shares import host_of
from player.base.problems import PlayerError
from player.base.progress import Progress
from player.base.version import VERSION

MAX_BYTES = 2_000_000_000
SILENCE_LIMIT_S = 20.0
TOTAL_LIMIT_S = 3600.0


class RedirectedError(PlayerError):
    """The file is on another host than the one the user agreed to."""

    def __init__(self, url: str) -> None:
        super().__init__(f"the server sends the request on to {host_of(url)}")
        self.url = url


class _SameHostOnly(urllib.request.HTTPRedirectHandler):
    """Follows redirects within one host, and raises RedirectedError at one that leads to another."""

    def redirect_request(
        self, req: urllib.request.Request, fp: Any, code: int, msg: str, headers: Any, newurl: str
    ) -> Any:
        if host_of(newurl) != host_of(req.full_url):
            fp.close()
            if host_of(newurl):
                raise RedirectedError(newurl)
            raise PlayerError("the server points to an address that is not http")
        return super().redirect_request(req, fp, code, msg, headers, newurl)


def download(url: str, destination: Path, progress: Progress) -> None:
    """Downloads `url` into the file `destination`, or raises PlayerError. Nothing is kept unless all of it arrives."""
    if not host_of(url):
        raise PlayerError("only http and https addresses can be downloaded")
    deadline = time.monotonic() + TOTAL_LIMIT_S
    too_large = PlayerError(f"the file is larger than {MAX_BYTES / 1e9:g} GB, which is the limit")
    try:
        destination.parent.mkdir(parents=True, exist_ok=True)
        request = urllib.request.Request(
            quote(url, "%/:?=&#+,;@!$'()*[]~"), headers={"User-Agent": f"mei-player/{VERSION}"}
        )
        with replacing(destination) as scratch, scratch.open("wb") as file, _send_request(request) as response:
            expected = response.length or 0
            received = 0
            if expected > MAX_BYTES:
                raise too_large
            while chunk := _next_chunk(response):
                received += file.write(chunk)
                progress(received / expected if expected else 0.0)
                if received > MAX_BYTES:
                    raise too_large
                if time.monotonic() > deadline:
                    raise PlayerError("the download takes more than an hour, which is the limit")
            if received < expected:
                raise PlayerError("the connection broke off before the end of the file")
    except OSError as error:
        raise PlayerError(f"the download cannot be stored: {error.strerror}") from error


def _send_request(request: urllib.request.Request) -> http.client.HTTPResponse:
    """Sends the request and returns the response. Raises PlayerError if the server refuses or cannot be reached."""
    try:
        # The system's own certificates: Python on macOS, and any bundle, may have none.
        secure = urllib.request.HTTPSHandler(context=truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT))
        opener = urllib.request.build_opener(_SameHostOnly, secure)
        response: http.client.HTTPResponse = opener.open(request, timeout=SILENCE_LIMIT_S)
    except HTTPError as error:
        raise PlayerError(f"the server answered {error.code} ({error.reason})") from error
    except (OSError, ValueError, http.client.HTTPException) as error:
        raise PlayerError(
            f"the server cannot be reached ({error.reason if isinstance(error, URLError) else error})"
        ) from error
    return response


def _next_chunk(response: http.client.HTTPResponse) -> bytes:
    try:
        return response.read1(1 << 16)
    except (OSError, http.client.HTTPException) as error:
        raise PlayerError(f"the connection broke off or fell silent ({error})") from error
