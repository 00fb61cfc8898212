"""A server that is the test's own, on the loopback interface."""

import http.server
import re
import threading
import zlib
from pathlib import Path

QUICKLY = {"GDAL_HTTP_RETRY_DELAY": "0.01"}
CUT_OFF = "cut off"
DROPPED = "dropped"


class Handler(http.server.BaseHTTPRequestHandler):
    def log_message(self, *arguments):
        pass

    def do_GET(self):
        self.server.requests.append(self.path)
        file = Path(self.path.split("?")[0].lstrip("/"))
        if not file.is_file():
            return self.send_error(404)
        data = file.read_bytes()
        span = re.match(r"bytes=(\d+)-(\d+)", self.headers.get("Range", ""))
        first, last = (int(span[1]), min(int(span[2]), len(data) - 1)) if span else (0, len(data) - 1)
        fault = self.server.fault(file.name, last, self.command)
        if fault == DROPPED:
            return None
        if fault and fault != CUT_OFF:
            return self.send_error(fault)
        self.send_response(206 if span else 200)
        self.send_header("Content-Range", f"bytes {first}-{last}/{len(data)}")
        self.send_header("Content-Length", str(last + 1 - first))
        self.send_header("ETag", f'"{zlib.crc32(data)}"')
        self.end_headers()
        if self.command == "GET":
            self.wfile.write(data[first : (first + last) // 2 if fault else last + 1])

    do_HEAD = do_GET


def serve():
    """The current folder. `fault` may give a status, CUT_OFF or DROPPED for a file, its last byte and the command."""
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as served:
        served.requests, served.fault = [], lambda *request: None
        served.url = f"http://127.0.0.1:{served.server_port}"
        threading.Thread(target=served.serve_forever, args=[0.01], daemon=True).start()
        yield served
        served.shutdown()
