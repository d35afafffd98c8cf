"""Servers of a folder, on the loopback address and for the length of a test."""

import os
import re
import shutil
import socket
import subprocess
import tempfile
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from support.study import ROOT

XROOTD = shutil.which("xrootd") or shutil.which("xrootd", path=ROOT / ".conda" / "xrootd" / "bin")
_NOBODY = 65534


@contextmanager
def http(folder, has_ranges=True, failures=0):
    """failures: how many of its first answers break off halfway."""
    left = [failures]

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            if not (path := folder / self.path[1:]).is_file():
                return self.send_error(404)
            body, asked = path.read_bytes(), self.headers.get("Range", "")
            part = has_ranges and re.fullmatch(r"bytes=(\d+)-(\d+)", asked)
            self.send_response(206 if part else 200)
            if part:
                first, last = int(part[1]), min(int(part[2]), len(body) - 1)
                self.send_header("Content-Range", f"bytes {first}-{last}/{len(body)}")
                body = body[first : last + 1]
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            left[0] -= 1
            if self.command == "GET":
                self.wfile.write(body[: len(body) // 2] if left[0] >= 0 else body)

        do_HEAD = do_GET

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.handle_error = lambda *_: None  # uproot hangs up on an answer that is not partial.
        threading.Thread(target=server.serve_forever, daemon=True).start()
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
