"""Files of pages that have been replaced, and those that come from a IIIF service."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from PIL import Image

import player
from player.base import cache
from player.base.network_shares import host_of
from player.base.progress import no_progress
from player.pages.iiif import fetch_pages
from player.project.edition import Edition
from player.project.loading import load_pages
from tests.printed import blank_picture, zoned

A4, LETTER = (210, 297), (216, 279)


def write_pages(path, sizes):
    first, *others = (Image.new("L", size, 255) for size in sizes)
    first.save(path, save_all=bool(others), append_images=others)
    return path


@pytest.mark.parametrize(
    ("name", "before", "after", "finding"),
    [
        ("a.pdf", [A4, A4], [A4], "it has 1 page, and the score expects 2"),
        ("a.pdf", [A4, A4], [A4, A4, A4], "it has 3 pages, and the score expects 2"),
        ("a.pdf", [A4, A4], [A4, LETTER], "its page 2 has another shape"),
        ("a.tif", [A4, A4], [A4], "it has 1 page"),
        ("a.png", [A4], [A4[::-1]], "its page has another shape"),
        ("a.png", [A4], [(601, 849)], None),
        ("a.pdf", [A4, LETTER], [A4, LETTER], None),
    ],
)
def test_a_replaced_file_is_a_problem_but_a_rescaled_one_is_not(tmp_path, name, before, after, finding):
    Edition(load_pages([write_pages(tmp_path / name, before)], None)).save(tmp_path / "a.mei")
    assert player.open(tmp_path / "a.mei").problems == []
    write_pages(tmp_path / name, after)
    problems = player.open(tmp_path / "a.mei").problems
    assert len(problems) == (1 if finding else 0)
    for problem in problems:
        assert f'"{name}" seems to have been replaced' in problem.message
        assert finding in problem.message


def test_another_encoder_may_use_some_pages_of_a_volume(tmp_path, write):
    write_pages(tmp_path / "all.pdf", [A4] * 5)
    assert player.open(write(zoned(12, target="all.pdf#page={}"))).problems == []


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
