"""Workers, a cluster, Ctrl-C and checkpoints: none of them changes the answer."""

import json
import shutil
import signal
import subprocess
import sys
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

import pytest
from pytest import approx

import ppplib

pytestmark = pytest.mark.slow

VERSION_1 = Path(__file__).parents[1] / "data" / "checkpoint-version-1.json"
VERSION_2 = VERSION_1.with_name("checkpoint-version-2.json")


@pytest.fixture(scope="module")
def town():
    return replace(ppplib.load("hull-size"), max_projects=3)


@pytest.fixture(scope="module")
def whole(town):
    return ppplib.select(town, method="exhaustive")


def summary(result):
    plans = [result, *result.runners_up, *result.frontier]
    return [plan.projects for plan in plans], result.solves, result.covered, result.optimal


def interrupt_after(count):
    def progress(done, total):
        if done >= count:
            raise KeyboardInterrupt

    return progress


@pytest.mark.parametrize("method", ["search", "knapsack", "greedy", "exhaustive"])
def test_two_workers_give_the_same_answer(town, method):
    one, two = (ppplib.select(town, method=method, workers=count) for count in (1, 2))
    assert (summary(one), one.system_cost) == (summary(two), two.system_cost)


@pytest.mark.parametrize("method", ["search", "knapsack", "greedy", "exhaustive"])
def test_ctrl_c_gives_the_best_so_far(town, method):
    result = ppplib.select(town, method=method, progress=interrupt_after(20))
    assert result.interrupted and not result.optimal and result.saving > 0
    assert result.system_cost == approx(ppplib.evaluate(town, result.projects).system_cost)


def test_a_resumed_run_ends_as_an_unbroken_one_does(town, whole, tmp_path):
    options = {"method": "exhaustive", "checkpoint": tmp_path / "state.json"}
    for count in 100, 8000:
        part = ppplib.select(town, progress=interrupt_after(count), **options)
        assert count <= part.covered < whole.covered
    for _ in range(2):
        assert summary(ppplib.select(town, **options)) == summary(whole)


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_the_command_resumes_after_a_kill_and_reports_on_ctrl_c(tmp_path):
    state = tmp_path / "state.json"
    command = [sys.executable, "-m", "ppplib", "select", "hull-size", "--json"]
    command += ["--max-projects", "6", "--method", "exhaustive", "--checkpoint", str(state)]

    def covered():
        return json.loads(state.read_text())["state"]["covered"] if state.exists() else 0

    def stop_beyond(count, how):
        # A background job ignores Ctrl-C, and its children would inherit that.
        listen = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
        with subprocess.Popen(command, stdout=subprocess.PIPE, preexec_fn=listen) as run:
            while covered() <= count and run.poll() is None:
                time.sleep(0.05)
            run.send_signal(how)
            return run.communicate()[0]

    assert stop_beyond(1, signal.SIGKILL) == b""
    before = covered()
    result = json.loads(stop_beyond(before, signal.SIGINT))
    assert result["interrupted"] and not result["optimal"] and result["covered"] > before > 1


@pytest.mark.parametrize("sample", [VERSION_1, VERSION_2], ids=["walk", "tree"])
def test_a_stored_checkpoint_resumes(tmp_path, sample):
    state = shutil.copy(sample, tmp_path)
    seen = []
    options = {"method": "exhaustive", "solver": "paths", "checkpoint": state}
    result = ppplib.select(
        ppplib.load("nine-node"), progress=lambda n, _: seen.append(n), **options
    )
    assert 300 <= seen[0] < seen[-1] == 988
    assert result.optimal and result.system_cost == approx(2456.7433)


@pytest.mark.parametrize(
    "change, limit, spoil, cause",
    [
        ({"value_of_time": 2}, 3, str, "from other inputs"),
        ({}, 2, str, "from other inputs"),
        ({}, 3, lambda text: text[:200], "not a whole one"),
        ({}, 3, lambda text: text.replace('"bounds": ', '"bounds": 1'), "damaged"),
        ({}, 3, lambda text: text.replace('"version": 1', '"version": 3'), "has version 3"),
    ],
)
def test_a_wrong_checkpoint_is_refused_and_left_alone(tmp_path, change, limit, spoil, cause):
    state, text = tmp_path / "state.json", spoil(VERSION_1.read_text())
    state.write_text(text)
    case = ppplib.load("nine-node", **change)
    with pytest.raises(ppplib.InputError, match=cause):
        ppplib.select(case, limit, method="exhaustive", solver="paths", checkpoint=state)
    assert state.read_text() == text


def test_a_dask_worker_killed_mid_run_does_not_change_the_answer(town, whole):
    from distributed import LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
        victims = [cluster.workers[0].process.process]

        def progress(done, total):
            if done > 1500 and victims:
                assert done < total
                victims.pop().kill()

        address = cluster.scheduler_address
        result = ppplib.select(town, method="exhaustive", scheduler=address, progress=progress)
    assert not victims and summary(result) == summary(whole)
