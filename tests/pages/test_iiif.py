import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from player.base import cache
from player.base.network_shares import host_of
from player.base.progress import no_progress
from player.pages.iiif import fetch_pages
from tests.printed import blank_picture


@pytest.fixture
def service(tmp_path):
    """Has a picture at the address `served`, and answers anything else with text, as IIPImage does."""
    picture = blank_picture(tmp_path / "page.jpg").read_bytes()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.end_headers()
            self.wfile.write(picture if self.path == server.served else b'{"width": 200}')

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("named", "served"),
    [
        ("/iipsrv.fcgi?IIIF=a.tif", "/iipsrv.fcgi?IIIF=a.tif/full/max/0/default.jpg"),
        ("/iipsrv.fcgi?IIIF=/b/a.tif/info.json", "/iipsrv.fcgi?IIIF=/b/a.tif/full/full/0/default.jpg"),
        ("/iipsrv.fcgi?k=1&iiif=a.tif&x=2", "/iipsrv.fcgi?k=1&iiif=a.tif/full/max/0/default.jpg&x=2"),
        ("/iipsrv.fcgi?IIIF=a.tif/full/900,/0/default.jpg", "/iipsrv.fcgi?IIIF=a.tif/full/900,/0/default.jpg"),
        ("/images/a/info.json?key=1", "/images/a/full/max/0/default.jpg?key=1"),
        ("/iiif/a#top", "/iiif/a/full/max/0/default.jpg"),
        ("/picture.php?id=3", "/picture.php?id=3"),
    ],
)
def test_a_service_with_a_query_gives_its_picture(tmp_path, service, named, served):
    service.served = served
    url = f"http://127.0.0.1:{service.server_port}{named}"
    fetch_pages([url], {host_of(url)}, no_progress)
    assert cache.download_path(url).read_bytes() == (tmp_path / "page.jpg").read_bytes()
