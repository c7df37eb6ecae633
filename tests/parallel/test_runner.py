import io
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import loky
import numpy as np
import pytest

import lifelib
from lifelib.parallel import progress, runner
from lifelib.parallel.runner import run_blocks, run_each


def draw(jobs, seed=1, total=500):
    def task(rows, rng):
        return {"x": rng.random((rows, 2)), "pid": np.full(rows, os.getpid())}

    return run_blocks(task, total, 2, seed=seed, jobs=jobs)


@pytest.fixture
def eager_pool(monkeypatch):
    monkeypatch.setattr(runner, "_POOL_COST", -1)


def test_the_pool_gives_the_numbers_of_one_process(eager_pool):
    alone, pooled = draw(1), draw(2)
    assert set(alone["pid"]) == {os.getpid()}
    assert os.getpid() not in pooled["pid"]
    assert len(np.unique(alone["x"])) == 1000
    np.testing.assert_array_equal(pooled["x"], alone["x"])


def test_any_executor_gives_the_same_numbers_and_stays_open():
    spawn = multiprocessing.get_context("spawn")
    for executor in ThreadPoolExecutor(3), ProcessPoolExecutor(1, spawn):
        with executor:
            np.testing.assert_array_equal(draw(executor)["x"], draw(1)["x"])
            assert executor.submit(abs, -1).result() == 1


@pytest.mark.parametrize("jobs", [1, 2])
def test_items_come_back_in_their_order_whichever_ends_first(eager_pool, jobs):
    def wait(seconds):
        time.sleep(seconds)
        return seconds, os.getpid()

    found = run_each(wait, {"slow": 0.3, "quick": 0}, jobs)
    assert [(key, seconds) for key, (seconds, _) in found.items()] == [("slow", 0.3), ("quick", 0)]
    assert (found["slow"][1] == os.getpid()) == (jobs == 1)
    assert run_each(wait, {}, jobs) == {}


def test_a_small_job_stays_in_this_process(monkeypatch):
    monkeypatch.setattr(runner, "_seconds_alone", 0.0)
    monkeypatch.setattr(runner, "_POOL_COST", 1e6)
    assert set(draw(2)["pid"]) == {os.getpid()}


def test_work_in_one_process_does_not_import_loky(monkeypatch):
    monkeypatch.delenv("LIFELIB_JOBS", raising=False)
    code = """import sys, lifelib
for jobs in None, 1:
    lifelib.simulate(lambda rows, rng: {"u": rng.random(rows)}, 500, seed=1, jobs=jobs)
print("loky" in sys.modules)"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"


def test_the_environment_sets_the_default_number_of_jobs(monkeypatch, eager_pool):
    monkeypatch.setenv("LIFELIB_JOBS", "1")
    assert set(draw(None)["pid"]) == {os.getpid()}
    monkeypatch.setenv("LIFELIB_JOBS", "all")
    with pytest.raises(ValueError, match="LIFELIB_JOBS must be a whole number"):
        draw(None)


def test_a_job_spreads_when_its_allowance_grows_but_a_worker_starts_no_more(
    monkeypatch, eager_pool, tmp_path
):
    (allowance := tmp_path / "workers").write_text("1")
    monkeypatch.setenv(runner.ALLOWANCE, str(allowance))
    parent = os.getpid()

    def task(rows, rng):
        if os.getpid() == parent:
            allowance.write_text("3")
        return {"pid": np.full(rows, os.getpid()), "jobs": np.full(rows, runner.worker_count())}

    found = run_blocks(task, 400, 1, seed=1)
    assert list(found["pid"][::100] == parent) == [True, False, False, False]
    assert list(found["jobs"][::100]) == [3, 1, 1, 1]


def test_seeds_name_streams():
    sequence = np.random.SeedSequence(7)
    same = [(7, sequence), (sequence, sequence), ((1, "a", 50), (np.int64(1), "a", 50.0))]
    for one, other in same:
        np.testing.assert_array_equal(draw(1, one)["x"], draw(1, other)["x"])
    seeds = [1, 2, (1,), (1, 0), (1, "0"), (1, 0.5), (0, 1), *sequence.spawn(2)]
    assert len({draw(1, seed)["x"][0, 0] for seed in seeds}) == len(seeds)


@pytest.mark.parametrize("seed", [None, -1, 1.5, "1", ()])
def test_a_bad_seed_is_named(seed):
    with pytest.raises(ValueError, match="seed must be"):
        draw(1, seed)


def test_text_is_not_cut_to_the_width_of_the_first_block():
    words = iter(["failed", "unidentified"])
    joined = run_blocks(lambda rows, _: {"s": np.full(rows, next(words))}, 64, 1, seed=1, jobs=1)
    assert list(joined["s"][[0, -1]]) == ["failed", "unidentified"]


def test_a_short_block_is_an_error():
    with pytest.raises(ValueError, match="a block of 32 gave 31"):
        run_blocks(lambda rows, _: {"x": np.ones(rows - 1)}, 64, 1, seed=1, jobs=1)


def test_memory_holds_one_block_and_the_results():
    tracemalloc.start()
    run_blocks(lambda rows, _: {"x": np.ones((rows, 1000)).sum(1)}, 100_000, 1000, seed=1, jobs=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20e6  # all the samples would take 800 MB


@pytest.mark.slow
def test_a_dead_worker_is_an_error_and_the_next_job_runs(eager_pool):
    with pytest.raises(RuntimeError, match="a worker stopped"):
        run_blocks(lambda rows, _: os._exit(1), 500, 1, seed=1, jobs=2)
    assert len(draw(2)["x"]) == 500


INTERRUPTED = """
import os, time
from lifelib.parallel import runner
runner._POOL_COST = -1
def task(rows, rng):
    os.write(1, b"%d\\n" % os.getpid())
    time.sleep(600)
try:
    runner.run_blocks(task, 500, 1, seed=1, jobs=2)
except KeyboardInterrupt:
    print("interrupted")
"""


@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
@pytest.mark.slow
def test_ctrl_c_stops_the_workers():
    with subprocess.Popen(
        [sys.executable, "-c", INTERRUPTED],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        workers = [int(process.stdout.readline()) for _ in range(2)]
        os.killpg(process.pid, signal.SIGINT)  # as a terminal does
        assert process.communicate(timeout=60) == ("interrupted\n", "")
    for pid in workers:
        with pytest.raises(ProcessLookupError):
            os.kill(pid, 0)


@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGKILL"])
@pytest.mark.slow
def test_no_worker_outlives_a_killed_study(name):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-c", INTERRUPTED], **pipes) as process:
        assert len({process.stdout.readline() for _ in range(2)}) == 2
        process.send_signal(getattr(signal, name))
        process.communicate(timeout=60)  # the output ends only when every worker has
    assert process.returncode == -getattr(signal, name)


@pytest.mark.slow
def test_the_users_own_loky_pool_is_left_alone(eager_pool):
    with loky.get_reusable_executor(1, timeout=600) as theirs:
        worker = theirs.submit(os.getpid).result()
        assert worker not in draw(2)["pid"]
        for jobs in 2, theirs:
            with pytest.raises(ZeroDivisionError):
                run_blocks(lambda rows, _: 1 / 0, 500, 1, seed=1, jobs=jobs)
        assert loky.get_reusable_executor(1, timeout=600) is theirs
        assert set(draw(theirs)["pid"]) == {worker}


@pytest.mark.slow
def test_workers_are_kept_between_jobs_and_replaced_if_killed(eager_pool):
    used = [set(draw(2)["pid"]) for _ in range(3)]
    assert len(set.union(*used)) <= 2
    victim = int(used[-1].pop())
    os.kill(victim, signal.SIGTERM)
    time.sleep(0.5)
    assert victim not in draw(2)["pid"]


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("stream", "notebook", "setting", "shown"),
    [
        (Terminal, False, "", True),
        (io.StringIO, True, "", True),
        (io.StringIO, True, "0", False),
        (io.StringIO, False, "", False),
    ],
)
def test_progress_shows_only_where_somebody_watches(monkeypatch, stream, notebook, setting, shown):
    monkeypatch.setattr(progress, "_DELAY", 0)
    monkeypatch.setattr(sys, "stderr", stream())
    monkeypatch.setenv("LIFELIB_PROGRESS", setting)
    monkeypatch.setitem(sys.modules, "ipykernel", None)
    if not notebook:
        monkeypatch.delitem(sys.modules, "ipykernel")
    draw(1)
    assert ("/500" in sys.stderr.getvalue()) == shown
    with progress.working("fitting"):
        assert ("fitting: 00:0" in sys.stderr.getvalue()) == shown


def test_a_logged_line_does_not_run_on_from_the_clock(monkeypatch):
    monkeypatch.setattr(progress, "_DELAY", 0)
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    monkeypatch.delenv("LIFELIB_PROGRESS", raising=False)
    with progress.working("building", logs=True):
        print("a page", file=sys.stderr)
    before, after = terminal.getvalue().split("\ra page\n")
    assert not before.rpartition("\r")[2].strip()  # the clock was wiped
    assert "building: 00:0" in after


def test_the_clock_runs_while_workers_work_but_not_while_somebody_types(monkeypatch):
    class Watched(Terminal):
        def write(self, text):
            if "fitting" in text:
                drawn.set()
            return super().write(text)

    drawn = threading.Event()
    monkeypatch.setattr(progress, "_DELAY", 0.1)
    monkeypatch.setattr(progress, "_TICK", 0.01)
    monkeypatch.setattr(sys, "stderr", Watched())
    monkeypatch.delenv("LIFELIB_PROGRESS", raising=False)
    with progress.working("fitting"):
        with progress.paused():
            drawn.clear()
            assert not drawn.wait(0.3)
        for _ in range(2):  # the first may be the end of the pause
            assert drawn.wait(30)
            drawn.clear()


def test_the_import_does_not_look_for_notebook_widgets():
    """``tqdm.auto`` warns in a notebook that has none."""
    code = "import sys, lifelib.parallel.progress; sys.exit('tqdm.auto' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize(
    ("batch_rows", "sizes"), [(1, {124, 126}), (300, {250, 252}), (999, {502})]
)
def test_blocks_that_are_worked_on_together_keep_their_draws(batch_rows, sizes):
    def work(blocks):
        x = np.concatenate(blocks)
        return {"x": x, "size": np.full(len(x), len(x))}

    found = runner.run_batches(
        lambda n, rng: rng.random((n, 2)), work, 502, 2, batch_rows, 1, 1, ""
    )
    np.testing.assert_array_equal(found["x"], draw(1, total=502)["x"])
    assert set(found["size"]) == sizes


@pytest.mark.parametrize(("family", "tasks"), [("weibull", 1), ("generalised-gamma", 4)])
def test_slow_fits_are_shared_out_and_quick_ones_are_joined(family, tasks):
    class Counting(ThreadPoolExecutor):
        count = 0

        def submit(self, *args):
            self.count += 1
            return super().submit(*args)

    with Counting(1) as pool:
        lifelib.study(lifelib.Weibull(shape=2, scale=1), 60, 128, seed=1, family=family, jobs=pool)
    assert pool.count == tasks
