"""This library's own worker processes, and how long they live.

The pool is private. loky's ``get_reusable_executor`` keeps one pool for all its callers, and shuts
it down or resizes it when one of them asks with other settings, so it is left to the user.
Work in one process never imports loky.
"""

import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Executor
from contextlib import contextmanager
from multiprocessing import Pipe
from multiprocessing.connection import Connection, wait

ALLOWANCE = "LIFELIB_ALLOWANCE"
"""Names a file that holds the default number of workers, which a build raises as its pages end."""

ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")
_ENVIRONMENT = ONE_THREAD | {ALLOWANCE: "", "LIFELIB_JOBS": "1", "LIFELIB_PROGRESS": "0"}
_IDLE_SECONDS = 120  # after which a worker with nothing to do gives back its memory


class _Pool:
    """Workers that end when this process does, however it ends.

    Each waits on a pipe that only this process can write to. The system closes the pipe even
    after SIGKILL, and no signal handler of the user's is replaced.
    """

    def __init__(self, size: int) -> None:
        import loky

        self.size, self.owner = size, os.getpid()
        self._watched, self._held = Pipe(duplex=False)
        if hasattr(os, "register_at_fork"):  # else a forked child would hold the pipe open
            os.register_at_fork(after_in_child=self._held.close)
        self.executor = loky.ProcessPoolExecutor(
            size,
            timeout=_IDLE_SECONDS,
            initializer=_start_worker,
            initargs=(self._watched,),
            env=_ENVIRONMENT,
        )

    def answers(self) -> bool:
        """False if a worker was killed while the pool stood idle."""
        try:
            self.executor.submit(int).result()
        except BrokenExecutor:
            return False
        return True

    def stop(self) -> None:
        # If the thread that feeds the queue were the last to hold it, an exit could catch that
        # thread releasing its semaphores, and loky would warn of a leak.
        queue = self.executor._call_queue  # noqa: SLF001
        self.executor.shutdown(kill_workers=True)
        if feeder := getattr(queue, "_thread", None):
            feeder.join(1)
        self._held.close()
        self._watched.close()


_idle: list[_Pool] = []
_lock = threading.Lock()


def cores() -> int:
    """The cores that this process may use, which a container may hold below the machine's."""
    if os.cpu_count() == 1:
        return 1
    import loky

    return int(loky.cpu_count())


@contextmanager
def pool(size: int) -> Iterator[Executor]:
    """The sole use of ``size`` workers. They are kept for the next job, unless this one raises."""
    with _lock:
        kept = _idle.pop() if _idle else None
    if kept and kept.owner != os.getpid():  # inherited through a fork: the parent's to stop
        kept = None
    if kept and not (kept.size == size and kept.answers()):
        kept.stop()
        kept = None
    taken = kept or _Pool(size)
    try:
        yield taken.executor
    except BaseException:  # Ctrl-C too
        taken.stop()
        raise
    with _lock:
        _idle.append(taken)


def exit_with(parent: Connection | int) -> None:
    """End this process as soon as a pipe or sentinel that its parent holds open is closed."""

    def watch() -> None:
        wait([parent])
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _start_worker(parent: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    exit_with(parent)
