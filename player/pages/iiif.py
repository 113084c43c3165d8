"""Downloads pictures of pages from the web, also from IIIF image services."""

import re
from collections.abc import Sequence

from player.base import cache
from player.base.downloads import RedirectedError, download
from player.base.file_kinds import PAGE_KINDS, kind_of
from player.base.network_shares import host_of
from player.base.problems import PlayerError
from player.base.progress import Progress, part_of
from player.base.wording import shorten_text
from player.pages.page_decoder import PageDecoder
from player.pages.sizes import page_sizes_px

_WHOLE_PICTURE = ("full/max/0/default.jpg", "full/full/0/default.jpg")
"""The requests for a whole picture, in versions 3 and 2 of the IIIF Image API."""
_MOST_FAULTS_IN_A_ROW = 3
_IS_A_REQUEST = re.compile(r"/(?:default|native|color|gray|bitonal)\.\w+$|\.pdf$", re.IGNORECASE)
_SERVICE_IN_QUERY = re.compile(r"([^?]*\?(?:[^&]*&)*?iiif=[^&]*)(.*)", re.IGNORECASE | re.DOTALL)
"""An address with the service in its query, as IIPImage has it: `iipsrv.fcgi?IIIF=a.tif`."""


def addresses_for(url: str) -> list[str]:
    """Returns the addresses to try in turn. A `graphic` may name the picture, or only the service that has it."""
    address = url.partition("#")[0]
    # Other parameters, such as a key, stay at the end.
    if in_query := _SERVICE_IN_QUERY.fullmatch(address):
        named, parameters = in_query.groups()
    else:
        named = address.partition("?")[0]
        parameters = address.removeprefix(named)
    if _IS_A_REQUEST.search(named):
        return [url]
    service = named.removesuffix("/info.json").rstrip("/")
    requests = [f"{service}/{request}{parameters}" for request in _WHOLE_PICTURE]
    if "iiif" in named.lower() or named.endswith("/info.json"):
        return [*requests, url]
    return [url, *requests]


def _fetch(
    url: str, addresses: Sequence[str], decoder: PageDecoder, progress: Progress, hosts: set[str | None]
) -> None:
    """Tries the `addresses` until one gives a readable picture, which is cached under `url`.

    Raises the first fault if none does.
    """
    faults = []
    for address in addresses:
        try:
            _download_within(address, url, progress, hosts)
            if kind_of(cache.download_path(url)) not in PAGE_KINDS:
                raise PlayerError("what the server sent is not a picture")
            page_sizes_px(cache.download_path(url), decoder)
        except RedirectedError:
            raise
        except PlayerError as error:
            cache.download_path(url).unlink(missing_ok=True)
            faults.append(error)
        else:
            return
    raise faults[0]


def _download_within(address: str, url: str, progress: Progress, hosts: set[str | None]) -> None:
    """Downloads `address` into the cache under `url`, and follows redirects only to these `hosts`."""
    for _ in range(len(hosts)):
        try:
            return download(address, cache.download_path(url), progress)
        except RedirectedError as error:
            address = error.url
            if host_of(address) not in hosts:
                raise
    raise PlayerError("the servers send the request round in a circle")


def fetch_pages(urls: Sequence[str], hosts: set[str | None], progress: Progress) -> None:
    """Downloads the pages that are not yet in the cache, from those `hosts` alone.

    The first fault is raised at the end, or after several in a row.
    """
    faults = []
    in_a_row = 0
    with PageDecoder() as decoder:
        for count, url in enumerate(urls):
            share = part_of(progress, count / len(urls), (count + 1) / len(urls))
            if host_of(url) not in hosts or cache.download_path(url).is_file() or in_a_row == _MOST_FAULTS_IN_A_ROW:
                continue
            try:
                _fetch(url, addresses_for(url), decoder, share, hosts)
                in_a_row = 0
            except RedirectedError:
                raise
            except PlayerError as error:
                faults.append(f"{shorten_text(url, 120)}: {error}")
                in_a_row += 1
    if faults:
        raise PlayerError(faults[0])
