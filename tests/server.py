"""A web server on the loopback interface that answers in good and bad ways."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, way = self.server, self.path.split("/")[1]
        server.requests.append(self.path)
        elsewhere = {
            "moved": "/whole/a.wav",
            "abroad": f"http://localhost:{server.server_port}/whole/a.wav",
            "file": "file:///a.wav",
        }
        self.send_response(302 if way in elsewhere else 404 if way == "absent" else 200)
        if way in elsewhere:
            self.send_header("Location", elsewhere[way])
        elif way != "unsized":
            self.send_header("Content-Length", str(len(server.content)))
        self.end_headers()
        if way not in (*elsewhere, "absent"):
            self.wfile.write(server.content[:100] if way in ("short", "silent") else server.content)
        if way == "silent":
            server.closing.wait(10)

    def log_message(self, *_):
        pass


class Server(ThreadingHTTPServer):
    def __init__(self, content, tls=None):
        super().__init__(("127.0.0.1", 0), _Handler)
        self._scheme = "https" if tls else "http"
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.content, self.requests, self.closing = content, [], threading.Event()
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def url(self, way):
        return f"{self._scheme}://127.0.0.1:{self.server_port}/{way}/a.wav"

    def handle_error(self, *_):
        """Clients hang up on purpose."""

    def __exit__(self, *_):
        self.closing.set()
        self.shutdown()
        self.server_close()
