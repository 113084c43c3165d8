"""Pictures of pages from the web, IIIF services among them."""

import re
from collections.abc import Sequence

from player.base import cache
from player.base.downloads import RedirectedError, download, host_of
from player.base.problems import PlayerError
from player.base.progress import Progress, part_of
from player.pages.renderer import Renderer

_WHOLE_PICTURE = ("full/max/0/default.jpg", "full/full/0/default.jpg")
"""As versions 3 and 2 of the IIIF Image API ask for it."""
_IS_A_REQUEST = re.compile(r"/(?:default|native|color|gray|bitonal)\.\w+$|\.pdf$|\?", re.IGNORECASE)


def addresses_for(url: str) -> list[str]:
    """To be tried in turn. A `graphic` may name the picture, or only the service that has it."""
    if _IS_A_REQUEST.search(url):
        return [url]
    service = url.removesuffix("/info.json").rstrip("/")
    requests = [f"{service}/{request}" for request in _WHOLE_PICTURE]
    return [*requests, url] if "iiif" in url.lower() or url.endswith("/info.json") else [url, *requests]


def _fetch(url: str, addresses: Sequence[str], renderer: Renderer, progress: Progress, hosts: set[str | None]) -> None:
    faults = []
    for address in addresses:
        try:
            _download_within(address, url, progress, hosts)
            renderer.page_sizes(cache.download_path(url))
        except RedirectedError:
            raise
        except PlayerError as error:
            cache.download_path(url).unlink(missing_ok=True)
            faults.append(error)
        else:
            return
    raise faults[0]


def _download_within(address: str, url: str, progress: Progress, hosts: set[str | None]) -> None:
    for _ in range(len(hosts)):
        try:
            return download(address, cache.download_path(url), progress)
        except RedirectedError as error:
            if host_of(address := error.url) not in hosts:
                raise
    raise PlayerError("the servers send the request round in a circle")


def fetch_pages(urls: Sequence[str], hosts: set[str | None], progress: Progress) -> None:
    """Into the cache, from those `hosts` alone. It stops at the first that fails."""
    with Renderer() as renderer:
        for count, url in enumerate(urls):
            share = part_of(progress, count / len(urls), (count + 1) / len(urls))
            if host_of(url) in hosts and not cache.download_path(url).is_file():
                _fetch(url, addresses_for(url), renderer, share, hosts)
