"""A loopback server that holds files at the agencies' own paths, and misbehaves as they do."""

import hashlib
import re
import threading
from collections import defaultdict
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class Agencies(ThreadingHTTPServer):
    """`files` is by address. `faults[address]` is given first: (status, headers, body), or "cut"."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.files, self.faults, self.log = {}, defaultdict(list), []
        self.etags = True
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def settings(self, contact="analyst@example.org"):
        return (
            "[download]\npause_seconds = 0\nbackoff_seconds = 0\nattempts = 3\n"
            + (f'contact = "{contact}"\n' if contact else "")
            + f'[download.addresses]\n"https://" = "http://127.0.0.1:{self.server_port}/"\n'
        )

    def statuses(self, address):
        return [status for asked, status, _ in self.log if asked == address]

    def stop(self):
        self.shutdown()
        self.server_close()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.address = f"https:/{self.path}"
        faults = self.server.faults[self.address]
        fault = faults.pop(0) if faults else None
        body = self.server.files.get(self.address)
        if isinstance(fault, tuple):
            self.answer(*fault)
        elif re.match(r"https://[\w.]*bls\.gov", self.address) and "@" not in self.headers["User-Agent"]:
            self.answer(403, {}, b"<html>Access Denied</html>")
        elif body is None and self.address.startswith("https://apps.bea.gov"):
            self.answer(200, {}, b"<!DOCTYPE html><html>Page not found</html>")
        elif body is None:
            self.answer(404, {}, b"")
        else:
            self.send_file(body, cut=fault == "cut")

    def send_file(self, body, cut):
        etag = f'"{hashlib.sha256(body).hexdigest()[:12]}"'
        headers = {"ETag": etag} if self.server.etags else {}
        if self.headers["If-None-Match"] == etag:
            self.answer(304, headers, b"")
        elif self.headers["Range"] and self.headers["If-Range"] == etag:
            start = int(self.headers["Range"].removeprefix("bytes=").rstrip("-"))
            headers["Content-Range"] = f"bytes {start}-{len(body) - 1}/{len(body)}"
            self.answer(206, headers, body[start:], cut)
        else:
            self.answer(200, headers, body, cut)

    def answer(self, status, headers, body, cut=False):
        self.server.log.append((self.address, status, len(body)))
        self.send_response(status)
        for name, value in {"Content-Length": len(body), **headers}.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body[: len(body) // 2] if cut else body)

    def log_message(self, *arguments):
        pass
