"""Servers of a folder, on the loopback address and for the length of a test."""

import base64
import os
import re
import shutil
import socket
import subprocess
import tempfile
import threading
import time
import zlib
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qs, unquote, urlsplit

from support.study import ROOT

XROOTD = shutil.which("xrootd") or shutil.which("xrootd", path=ROOT / ".conda" / "xrootd" / "bin")
_NOBODY = 65534


@contextmanager
def http(folder, has_ranges=True, failures=0, labels=(), secret=None, sent=None):
    """It knows no HEAD, is also a proxy for itself, and redirects moved/NAME to NAME with a token.

    failures: how many of its first answers of over 16 kB break off halfway.
    labels: which of ETag and Last-Modified it gives.
    secret: what a request needs, as a token or as a password.
    sent: a list that gets each answer's address and size.
    """
    left = [failures]

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            address = urlsplit(self.path)
            password = base64.b64decode(self.headers.get("Authorization", "")[6:]).decode()
            if secret and secret not in address.query + password:
                return self.send_error(403)
            if address.path.startswith("/moved/"):
                self.send_response(302)
                self.send_header("Location", f"../{address.path[7:]}?signature={secret}")
                return self.end_headers()
            name = parse_qs(address.query).get("file", [unquote(address.path[1:])])[0]
            if not (path := folder / name).is_file():
                return self.send_error(404)
            body, asked = path.read_bytes(), self.headers.get("Range", "")
            part = has_ranges and re.fullmatch(r"bytes=(\d+)-(\d+)", asked)
            self.send_response(206 if part else 200)
            if "ETag" in labels:
                self.send_header("ETag", f'"{zlib.crc32(body)}"')
            if "Last-Modified" in labels:
                self.send_header("Last-Modified", self.date_time_string(path.stat().st_mtime))
            if part:
                first, last = int(part[1]), min(int(part[2]), len(body) - 1)
                self.send_header("Content-Range", f"bytes {first}-{last}/{len(body)}")
                body = body[first : last + 1]
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            if sent is not None:
                sent.append((self.path, len(body)))
            is_large = len(body) > 2**14 and (part or not asked)
            left[0] -= bool(is_large)
            self.wfile.write(body[: len(body) // 2] if is_large and left[0] >= 0 else body)

        def log_message(self, *_):
            pass

    class Server(ThreadingHTTPServer):
        request_queue_size = 128

    with Server(("127.0.0.1", 0), Handler) as server:
        server.handle_error = lambda *_: None  # We hang up on an answer that is not partial.
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


@contextmanager
def xrootd(files):
    """The real one, which refuses to run as root. It serves copies of those files."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory() as name:
        (folder := Path(name)).chmod(0o777)
        for file in files:
            shutil.copyfile(file, folder / file.name)
        settings = f"all.export {folder} r/o\nall.adminpath {folder}\nall.pidpath {folder}\n"
        (folder / "config").write_text(settings)
        command = [XROOTD, "-p", str(port), "-c", folder / "config", "-l", folder / "log"]
        command += ["-R", str(_NOBODY)] * (os.geteuid() == 0)
        with subprocess.Popen(command, cwd=folder) as server:
            try:
                _wait_for(port, server, folder / "log")
                yield f"root://127.0.0.1:{port}/{folder}"
            finally:
                server.kill()


def _wait_for(port, server, log):
    for _ in range(300):
        assert server.poll() is None, log.read_text()
        with socket.socket() as client:
            if client.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.1)
    raise TimeoutError("XRootD did not come up")
