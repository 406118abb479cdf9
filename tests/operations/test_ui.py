"""The Dagster UI in headless Chromium, on the demo."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest
import requests

playwright = pytest.importorskip("playwright.sync_api", reason="needs the dev extra")
expect = playwright.expect
CHROMIUM = (
    os.environ.get("TIEBOUT_TEST_CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
)
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="needs chromium on the path, or TIEBOUT_TEST_CHROMIUM")
PATIENCE_MS = 120_000


@contextmanager
def served(home, environment, *options):
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    address = f"http://127.0.0.1:{port}"
    command = [
        sys.executable,
        "-m",
        "tiebout.pipeline.cli",
        "ui",
        "--home",
        home,
        "--port",
        str(port),
        *options,
    ]
    server = subprocess.Popen(command, env=environment, start_new_session=True)
    try:
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while not answers(address):
            assert server.poll() is None and time.monotonic() < deadline
            time.sleep(0.3)
        with playwright.sync_playwright() as driver:
            flags = ["--disable-gpu", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
            browser = driver.chromium.launch(executable_path=CHROMIUM, args=flags)
            page = browser.new_page(base_url=address, viewport={"width": 1800, "height": 1200})
            page.set_default_timeout(PATIENCE_MS)
            expect.set_options(timeout=PATIENCE_MS)
            yield page
    finally:
        server.send_signal(signal.SIGINT)
        try:
            server.wait(30)
        except subprocess.TimeoutExpired:
            os.killpg(server.pid, signal.SIGKILL)


def answers(address):
    try:
        return requests.get(f"{address}/server_info", timeout=5).ok
    except requests.RequestException:
        return False
