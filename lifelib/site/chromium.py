"""Finds Chromium, and has it print pages to PDF files.

One browser prints them all, since to start one costs a quarter as much as to print a chapter. It is
driven by the DevTools protocol, over pipes, so no port is opened.
"""

import base64
import json
import os
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO, TypedDict

SETTING = "LIFELIB_BROWSER"
_COMMANDS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
_INSTALL = (
    "install Chromium (on Debian: sudo apt install chromium) or Google Chrome, and set "
    f"{SETTING} to the program's path if it is not on the PATH"
)
_TIME_LIMIT = 600  # seconds for one page; a chapter takes well under a tenth of that
_TIME_TO_CLOSE = 5  # seconds
_FLAGS = (
    "--headless",
    "--disable-gpu",
    "--no-first-run",
    "--no-startup-window",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    # Else it draws its address bar's menus, unseen, starts a process for a second tab, and keeps
    # each page that it has left.
    "--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,SpareRendererForSitePerProcess,"
    "BackForwardCache",
    "--disable-renderer-backgrounding",  # its window is minimised, so that no frame is drawn
    # A page's scripts run once and briefly, so it does not pay to optimise them or collect early.
    "--js-flags=--no-opt --no-maglev --no-memory-reducer --initial-heap-size=512",
    "--remote-debugging-pipe",
)
# The theme's scripts serve only a screen, and would go through each formula as it is typeset.
_UNPRINTED = ("_static/scripts/", "_static/copybutton.js", "_static/searchtools.js")


def find_browser() -> str:
    """The path of a browser that has just printed a trial page; else say what to install."""
    chosen = os.environ.get(SETTING)
    browser = next(filter(None, map(shutil.which, [chosen] if chosen else _COMMANDS)), None)
    if browser is None:
        cause = f"{SETTING} is {chosen!r}, which is no program" if chosen else "none was found"
        raise ValueError(f"PDFs need a browser, and {cause}: {_INSTALL}")
    with tempfile.TemporaryDirectory(prefix="lifelib-") as name:
        page = Path(name, "trial.html")
        page.write_text("<!doctype html><title>Trial</title>Trial", encoding="utf-8")
        try:
            print_pages(browser, {page.as_uri(): page.with_suffix(".pdf")})
        except ValueError as error:  # a snap, for one, cannot see the temporary folder
            raise ValueError(f"{error}. For PDFs, {_INSTALL}") from None
    return browser


def print_pages(browser: str, pdfs: Mapping[str, Path]) -> None:
    """Print the page at each address to its file."""
    with (
        tempfile.TemporaryDirectory(prefix="lifelib-", ignore_cleanup_errors=True) as profile,
        tempfile.TemporaryFile() as log,
        _started(browser, profile, log) as tab,
    ):
        for address, pdf in pdfs.items():
            try:
                pdf.write_bytes(tab.print(address))
            except ConnectionError as error:
                log.seek(0)
                said = log.read().decode(errors="replace").strip().splitlines()
                fatal = next((line for line in said if "FATAL" in line), said[-1] if said else "")
                cause = (fatal if isinstance(error, BrokenPipeError) else "") or error
                raise ValueError(f"{browser} did not write {pdf.name} ({cause})") from None


class _Reply(TypedDict, total=False):
    """What is read of the answers to commands."""

    targetId: str
    sessionId: str
    windowId: int
    errorText: str
    data: str


class _Message(TypedDict, total=False):
    method: str  # of an event; an answer has none
    result: _Reply
    error: dict[str, str]


class _Tab:
    """A browser's one tab. Whatever goes wrong with it is a ConnectionError."""

    def __init__(self, commands: IO[bytes], answers: IO[bytes]) -> None:
        self._commands = commands
        self._session: dict[str, str] = {}
        self._messages: SimpleQueue[_Message | None] = SimpleQueue()
        threading.Thread(target=self._listen, args=(answers,), daemon=True).start()

    def print(self, address: str) -> bytes:
        if not self._session:
            self._open()
        if fault := self._ask("Page.navigate", url=address).get("errorText"):
            raise ConnectionError(fault)
        self._wait("Page.loadEventFired")
        typeset = "window.MathJax?.startup.promise.then(() => {})"  # book.js adds its work to it
        self._ask("Runtime.evaluate", expression=typeset, awaitPromise=True)
        options = "preferCSSPageSize printBackground generateTaggedPDF generateDocumentOutline"
        printed = self._ask("Page.printToPDF", **dict.fromkeys(options.split(), True))
        return base64.b64decode(printed["data"])

    def _open(self) -> None:
        tab = self._ask("Target.createTarget", url="about:blank")["targetId"]
        window = self._ask("Browser.getWindowForTarget", targetId=tab)["windowId"]
        self._ask("Browser.setWindowBounds", windowId=window, bounds={"windowState": "minimized"})
        session = self._ask("Target.attachToTarget", targetId=tab, flatten=True)["sessionId"]
        self._session = {"sessionId": session}
        self._ask("Page.enable")
        self._ask("Network.enable")
        self._ask("Network.setBlockedURLs", urls=[f"*/{path}*" for path in _UNPRINTED])

    def _ask(self, method: str, **params: object) -> _Reply:
        command = {"id": 1, "method": method, "params": params, **self._session}
        self._commands.write(json.dumps(command).encode() + b"\0")
        answer = self._wait(None)
        if "error" in answer:
            raise ConnectionError(answer["error"]["message"])
        return answer["result"]

    def _wait(self, event: str | None) -> _Message:
        """The next such event, or with None the next answer."""
        try:
            while message := self._messages.get(timeout=_TIME_LIMIT):
                if message.get("method") == "Inspector.targetCrashed":
                    raise ConnectionError("its tab crashed")
                if message.get("method") == event:
                    return message
        except Empty:
            raise ConnectionError(f"no answer in {_TIME_LIMIT} s") from None
        raise BrokenPipeError("it stopped")

    def _listen(self, answers: IO[bytes]) -> None:
        parts: list[bytes] = []
        with answers:
            while chunk := answers.read(2**16):
                *ends, rest = chunk.split(b"\0")
                for end in ends:
                    self._messages.put(json.loads(b"".join([*parts, end])))
                    parts.clear()
                parts.append(rest)
        self._messages.put(None)


@contextmanager
def _started(browser: str, profile: str, log: IO[bytes]) -> Iterator[_Tab]:
    """A browser, which ends when the pipe of its commands is closed."""
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0  # where Chromium has no sandbox
    command = [browser, *_FLAGS, *["--no-sandbox"] * as_root, f"--user-data-dir={profile}"]
    (its_input, commands), (answers, its_output) = os.pipe(), os.pipe()
    if sys.platform == "win32":
        import msvcrt

        handles = [msvcrt.get_osfhandle(end) for end in (its_input, its_output)]
        for handle in handles:
            os.set_handle_inheritable(handle, True)
        command.append(f"--remote-debugging-io-pipes={handles[0]},{handles[1]}")
        process = subprocess.Popen(command, stdout=log, stderr=log, close_fds=False)
    else:  # it wants the pipes as descriptors 3 and 4
        command[:0] = "/bin/sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >&2', "sh"
        process = subprocess.Popen(command, stdin=its_input, stdout=its_output, stderr=log)
    os.close(its_input)
    os.close(its_output)
    try:
        with os.fdopen(commands, "wb", 0) as pipe:
            yield _Tab(pipe, os.fdopen(answers, "rb", 0))
    finally:
        with suppress(subprocess.TimeoutExpired):
            process.wait(_TIME_TO_CLOSE)
        process.kill()
