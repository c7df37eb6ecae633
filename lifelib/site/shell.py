"""Runs a page's cells in an IPython shell inside the page's own process.

The process is a fork, which has the libraries loaded already. A Jupyter kernel would import them
again for each page, and send each output through a socket.
"""

import base64
import importlib
import os
import signal
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, chdir, contextmanager, redirect_stderr, redirect_stdout
from types import FrameType

import matplotlib
import myst_nb.sphinx_
import pandas
from IPython.core.displayhook import DisplayHook
from IPython.core.displaypub import DisplayPublisher
from IPython.core.interactiveshell import InteractiveShell
from myst_nb.core.execute import ExecutionError, NotebookClientBase
from nbclient.exceptions import CellExecutionError
from nbformat import NotebookNode, from_dict
from traitlets.config import Config

import lifelib
from lifelib.plot.png import as_png

_LIBRARIES = (
    "formulaic",
    "IPython.core.completerlib",
    "IPython.core.magics",
    "IPython.core.pylabtools",
    "lifelib.chapters.paper",
    "matplotlib.pyplot",
    "scipy.integrate",
    "scipy.stats",
)
_STREAMS = {"stdout": (1, redirect_stdout), "stderr": (2, redirect_stderr)}
_Bundle = Mapping[str, object]


def preload() -> None:
    """Load before the forks what many pages would load: modules, fonts and compiled formulas."""
    for name in _LIBRARIES:
        importlib.import_module(name)
    for name in lifelib.__all__:
        getattr(lifelib, name)
    lifelib.Exponential(scale=1).pdf(1)
    figure, axes = lifelib.plot.figure(size=(2, 2))
    axes.set_title("$x$")
    as_png(figure, 50)


def replace_kernel() -> None:
    """Have MyST-NB run cells in this process, which must read one page and no other."""
    myst_nb.sphinx_.create_client = lambda notebook, path, config, logger, _: _Client(
        notebook, path, config, logger
    )
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    signal.signal(signal.SIGALRM, _time_out)
    # The rest is as in a kernel.
    sys.path.append("")
    pandas.set_option("display.max_columns", 20)
    if not os.environ.get("MPLBACKEND"):
        matplotlib.rcParams["backend"] = "module://matplotlib_inline.backend_inline"


def _time_out(number: int, frame: FrameType | None) -> None:
    raise TimeoutError("the cell ran for longer than execute.timeout in _config.yml")


class _Outputs:
    """What cells show and print, in order. That includes what the programs they start print."""

    def __init__(self) -> None:
        self.found: list[NotebookNode] = []
        self._files = {name: os.memfd_create(name) for name in _STREAMS}
        self._writers = {name: os.fdopen(fd, "w", 1, "utf-8") for name, fd in self._files.items()}

    @contextmanager
    def collected(self) -> Iterator[list[NotebookNode]]:
        self.found = []
        with ExitStack() as stack:
            for name, (number, redirect) in _STREAMS.items():
                stack.callback(os.close, before := os.dup(number))
                stack.callback(os.dup2, before, number)
                os.dup2(self._files[name], number)
                stack.enter_context(redirect(self._writers[name]))
            yield self.found
            self._take_printed()

    def show(self, kind: str, data: _Bundle, metadata: _Bundle | None, **rest: object) -> None:
        self._take_printed()
        data = {
            mime: base64.b64encode(value).decode() if isinstance(value, bytes) else value
            for mime, value in data.items()
        }
        output = {"output_type": kind, "data": data, "metadata": metadata or {}, **rest}
        self.found.append(from_dict(output))

    def _take_printed(self) -> None:
        for name, file in self._files.items():
            self._writers[name].flush()
            text = os.pread(file, os.lseek(file, 0, os.SEEK_CUR), 0).decode(errors="replace")
            if text:
                os.lseek(file, 0, os.SEEK_SET)
                self.found.append(NotebookNode(output_type="stream", name=name, text=text))


class _Result(DisplayHook):
    shell: "_Shell"

    def write_output_prompt(self) -> None:
        pass

    def write_format_data(self, format_dict: _Bundle, md_dict: _Bundle | None = None) -> None:
        count = self.prompt_count
        self.shell.outputs.show("execute_result", format_dict, md_dict, execution_count=count)


class _Displays(DisplayPublisher):
    shell: "_Shell"

    def publish(
        self, data: _Bundle, metadata: _Bundle | None = None, *_: object, **__: object
    ) -> None:
        self.shell.outputs.show("display_data", data, metadata)


class _Shell(InteractiveShell):
    def __init__(self) -> None:
        self.outputs = _Outputs()
        self.traceback: list[str] = []
        settings = Config(HistoryManager={"enabled": False})
        super().__init__(config=settings, displayhook_class=_Result, display_pub_class=_Displays)

    def enable_gui(self, gui: str | None = None) -> None:
        """Pyplot asks for this, but there is no window."""

    def _showtraceback(self, etype: object, evalue: object, stb: list[str]) -> None:
        self.traceback = stb


class _Client(NotebookClientBase):
    """Runs each cell when the page reaches it, so that an eval role sees the values so far."""

    def start_client(self) -> None:
        self._shell, self._folder = _Shell.instance(), tempfile.mkdtemp()
        self._waiting = list(enumerate(self.notebook.cells))
        self.notebook.metadata["language_info"] = {"name": "python", "pygments_lexer": "ipython3"}

    def code_cell_outputs(self, cell_index: int) -> tuple[int | None, list[NotebookNode]]:
        while self._waiting and self._waiting[0][0] <= cell_index:
            _, cell = self._waiting.pop(0)
            if cell.cell_type == "code" and cell.source.strip():
                cell.execution_count = self._shell.execution_count
                cell.outputs = self._run(cell.source, is_cell=True)
        return super().code_cell_outputs(cell_index)

    def eval_variable(self, name: str) -> list[NotebookNode]:
        return self._run(name, is_cell=False)

    def _run(self, source: str, is_cell: bool) -> list[NotebookNode]:
        self._shell.traceback = []
        with chdir(self._folder), self._shell.outputs.collected() as outputs:
            signal.alarm(self.nb_config.execution_timeout)
            result = self._shell.run_cell(source, store_history=is_cell)
            signal.alarm(0)
            self._folder = os.getcwd()
        error = result.error_before_exec or result.error_in_exec
        if error or self._shell.traceback:  # the second alone if a value could not be shown
            name, trace = type(error).__name__, self._shell.traceback or [repr(error)]
            fault = {"ename": name, "evalue": str(error), "traceback": trace}
            cell = NotebookNode(source=source, outputs=outputs)
            raise ExecutionError(self.path) from CellExecutionError.from_cell_and_msg(cell, fault)
        return outputs
