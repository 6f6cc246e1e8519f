"""Start the app and drive it in Chromium. The browser tests and the benchmarks share this."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil
from playwright.sync_api import expect, sync_playwright
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from tpa.runs import Store

ROOT = Path(__file__).resolve().parents[2]
PATIENCE = 60
CORES = 2
_BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")
_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
# On a deep link, Streamlit's page first looks for its server under the page's own path.
_HARMLESS = re.compile(r"/\w+/_stcore/(health|host-config)")
_NEXT_FRAMES = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"

expect.set_options(timeout=PATIENCE * 1000)


def find_chromium():
    return next(filter(None, map(shutil.which, _BROWSERS)), None)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=_FLAGS)
        try:
            yield browser
        finally:
            browser.close()


def wait_until(condition, what="the condition"):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, f"timed out waiting for {what}"
        time.sleep(0.05)
    return result


def end_with_children(process):
    with suppress(psutil.NoSuchProcess):
        for child in psutil.Process(process.pid).children(recursive=True):
            with suppress(psutil.NoSuchProcess):
                child.kill()
    process.kill()
    process.wait()


@dataclass
class Server:
    url: str
    home: Path
    log: Path
    process: subprocess.Popen

    def clear(self):
        """End every search and forget all that is stored, so that no test meets another's."""
        with Store(self.home) as store:
            for run in reversed(store.runs()):
                store.request_stop(run.id)
            wait_until(lambda: not any(run.active for run in store.runs()), "the runs to stop")
            with store.database.write() as db:
                for table in ("runs", "setups", "uploads", "studies", "reference_fronts"):
                    db.execute(f"DELETE FROM {table}")
        shutil.rmtree(self.home / "races", ignore_errors=True)


@contextmanager
def serve(folder):
    """A server on a free loopback port, with its data in `folder`/home."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    folder.mkdir(parents=True, exist_ok=True)
    home, log = folder / "home", folder / "server.log"
    command = [sys.executable, "-m", "streamlit", "run", str(ROOT / "streamlit_app.py")]
    with log.open("w") as output:
        process = subprocess.Popen(
            [
                *command,
                f"--server.port={port}",
                "--server.headless=true",
                "--logger.enableRich=false",
            ],
            cwd=folder,
            env={**os.environ, "TPA_HOME": str(home), "TPA_CORES": str(CORES)},
            stdout=output,
            stderr=subprocess.STDOUT,
        )

    def listening():
        assert process.poll() is None, log.read_text()
        with socket.socket() as client:
            return client.connect_ex(("127.0.0.1", port)) == 0

    try:
        wait_until(listening, "the server")
        yield Server(f"http://127.0.0.1:{port}", home, log, process)
    finally:
        end_with_children(process)


class Reruns:
    """Follows a page's messages, to know whether a rerun that it has asked for is still to end."""

    def __init__(self, page):
        self.pending = self._begun = False
        page.on("websocket", self._on_socket)

    def _on_socket(self, socket):
        socket.on("framesent", self._on_sent)
        socket.on("framereceived", self._on_received)

    def _on_sent(self, data):
        message = BackMsg.FromString(data)
        if message.HasField("rerun_script") and not message.rerun_script.is_auto_rerun:
            self.pending, self._begun = True, False

    def _on_received(self, data):
        if self.pending:
            message = ForwardMsg.FromString(data)
            self._begun |= message.HasField("new_session")
            if self._begun and message.HasField("script_finished"):
                self.pending = message.script_finished == ForwardMsg.FINISHED_EARLY_FOR_RERUN


class App:
    """One visitor. `page` is a Playwright page."""

    def __init__(self, browser, server, size=(1366, 768), scheme="light"):
        self.server = server
        self.context = browser.new_context(
            viewport={"width": size[0], "height": size[1]}, color_scheme=scheme
        )
        self.context.set_default_timeout(PATIENCE * 1000)
        self._errors, self._reruns = [], {}
        self._log_start = len(server.log.read_text())
        self.page = self.new_tab()

    def new_tab(self):
        page = self.context.new_page()
        page.on("console", self._on_console)
        self._reruns[page] = Reruns(page)
        page.on("pageerror", lambda error: self._errors.append(str(error)))
        return page

    def open(self, path="/"):
        self.page.goto(self.server.url + path)
        self.settle()
        return self.page

    def settle(self):
        """Wait until the page has something on it, and every rerun that it asked for is over."""
        self.page.get_by_test_id("stMain").get_by_test_id("stElementContainer").first.wait_for(
            state="attached"
        )

        def is_settled():
            self.page.evaluate(_NEXT_FRAMES)  # a widget asks for its rerun after it has been drawn
            return not self._reruns[self.page].pending

        wait_until(is_settled, "the rerun")
        self.page.locator("[data-test-script-state=notRunning]").wait_for()

    def go(self, name):
        """Click a page in the menu."""
        self.page.get_by_test_id("stTopNavLink").filter(has_text=name).first.click()
        self.page.wait_for_function("name => document.title.startsWith(name)", arg=name)
        self.settle()

    def button(self, name, within=None):
        """The one visible button with this whole label, or with a label that fits this pattern."""
        buttons = (within or self.page).get_by_role("button").filter(visible=True)
        labelled = buttons.filter(has=self.page.get_by_text(name, exact=True))
        return labelled.or_(buttons.and_(self.page.get_by_role("button", name=name, exact=True)))

    def choose(self, label, option):
        """Pick an option of a select box."""
        box = self.page.get_by_role("combobox", name=label)
        self.settle()
        box.hover()
        self.settle()  # a scroll that is reported after the click would close the list
        box.click()
        self.page.get_by_role("option", name=option).first.click()

    def points_shown(self):
        """The Run page's count."""
        value = self.page.locator(".st-key-run_points").get_by_test_id("stMetricValue")
        return int(value.inner_text().replace(",", ""))

    def run_id(self):
        """The run in the address."""
        self.page.wait_for_url(re.compile(r"[?&]run="))
        return re.search(r"[?&]run=(\w+)", self.page.url)[1]

    def download(self, name):
        """Click a download button and return the file's bytes."""
        with self.page.expect_download() as download:
            self.button(name).click()
        return Path(download.value.path()).read_bytes()

    def problems(self):
        log = self.server.log.read_text()[self._log_start :]
        return self._errors + ([log] if re.search("Traceback|[Dd]eprecat", log) else [])

    def close(self):
        self.context.close()

    def _on_console(self, message):
        if message.type == "error" and not _HARMLESS.search(message.location.get("url", "")):
            self._errors.append(f"{message.text} ({message.location.get('url', '')})")
