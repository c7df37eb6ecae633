"""Starts the kernels that run a build's pages.

A new kernel spends over a second importing IPython, SciPy and Matplotlib. So on Linux one server
imports them while Sphinx starts, and each kernel is a fork of it. Jupyter launches a stand-in,
which asks for the fork and lives as long as it does. The server runs no cell, so no page can
affect another. Elsewhere a fork is unsafe or missing, and each kernel starts afresh.

This file is also the script of the server and of the stand-in, so its own imports are few.
"""

import gc
import importlib
import json
import os
import select
import signal
import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_PRELOADED = ["ipykernel.kernelapp", "scipy.stats", "lifelib.chapters.catalogue", "lifelib.plot"]
_INLINE = "module://matplotlib_inline.backend_inline"  # ipykernel would set it after our imports
_LONGEST_ADDRESS = 107  # bytes in the path of a Unix socket
_WATCH_SECONDS = 0.5  # between a stand-in's checks that the page's process is alive


@contextmanager
def launcher(scratch: Path) -> Iterator[list[str]]:
    """A command that takes the arguments of ``ipykernel_launcher``. ``scratch`` must be private."""
    address = scratch / "kernels"
    if sys.platform != "linux" or len(bytes(address)) > _LONGEST_ADDRESS:
        yield [sys.executable, "-m", "ipykernel_launcher"]
        return
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(str(address))
        listener.listen()  # requests queue here until the server is ready
        server = subprocess.Popen(
            [sys.executable, "-P", __file__, "serve", str(listener.fileno())],
            stdin=subprocess.PIPE,  # which closes however the build ends
            pass_fds=[listener.fileno()],
            start_new_session=True,  # Ctrl-C is for the build to report, once
        )
    with server:
        try:
            yield [sys.executable, "-I", "-S", __file__, "ask", str(address)]
        finally:
            server.kill()


def _ask(address: str, arguments: list[str]) -> None:
    """Ask for a kernel, and wait until it or the process that wanted it has ended."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Jupyter sends one before each shutdown
    parent, request = os.getppid(), [arguments, os.getcwd(), dict(os.environ)]
    with socket.socket(socket.AF_UNIX) as line:
        line.connect(address)
        line.sendall(json.dumps(request).encode() + b"\n")
        while os.getppid() == parent and not select.select([line], [], [], _WATCH_SECONDS)[0]:
            pass


def _serve(listener: socket.socket) -> None:
    """Fork a kernel for each request, until standard input is closed."""
    os.environ["MPLBACKEND"] = os.environ.get("MPLBACKEND") or _INLINE
    gc.disable()
    for module in _PRELOADED:
        importlib.import_module(module)
    gc.freeze()  # else each kernel's collections would copy the memory that they share
    gc.enable()
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        line = listener.accept()[0]
        if not os.fork():
            listener.close()
            return _be_kernel(line)
        line.close()
        with suppress(ChildProcessError):
            while os.waitpid(-1, os.WNOHANG)[0]:  # clears away the kernels that have ended
                pass


def _be_kernel(line: socket.socket) -> None:
    """Become what the stand-in was launched as, and end if it does."""
    from ipykernel.kernelapp import launch_new_instance

    from lifelib.parallel.workers import exit_with

    os.setsid()
    with line.makefile("rb") as stream:
        arguments, folder, environment = json.loads(stream.readline())
    exit_with(line.detach())
    with open(os.devnull, "rb") as nothing:  # else a cell's subprocess could wait for input
        os.dup2(nothing.fileno(), sys.stdin.fileno())
    os.chdir(folder)
    os.environ.update(environment)
    # A kernel that knows of no parent prints how to connect to it.
    sys.argv[1:] = [*arguments, f"--IPKernelApp.parent_handle={os.getppid()}"]
    launch_new_instance()


if __name__ == "__main__":
    if sys.argv[1] == "serve":
        _serve(socket.socket(fileno=int(sys.argv[2])))
    else:
        _ask(sys.argv[2], sys.argv[3:])
