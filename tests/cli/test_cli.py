"""The command as a user meets it: what it prints where, and its exit status."""

import _thread
import json
import os
import subprocess
import sys
import time
from dataclasses import replace

import pytest
from pytest import approx

from ppplib import load
from ppplib.equilibrium.paths import PathSolver


def test_json_has_the_fixed_keys_and_nothing_else_is_on_standard_output(run):
    status, out, _ = run("select nine-node --json")
    result = json.loads(out)
    keys = "system_cost beckmann relative_gap solver seconds links base_cost built method solves"
    assert status == 0 and {*keys.split(), "optimal"} <= result.keys()
    assert (result["method"], result["solver"]) == ("search", "power")
    assert result["system_cost"] == approx(2456.7433)
    assert list(result["links"][0]) == ["id", "from", "to", "flow", "time"]
    keys = "id project from to flow capacity toll time ratio revenue cost price_slope"
    keys += " value_of_time flow_by_class is_fixed capital lanes name"
    assert list(result["built"][0]) == keys.split()


def test_a_warning_goes_to_standard_error_and_refine_names_the_other_design(run):
    status, out, err = run("evaluate overused-link --build all")
    assert status == 0 and "1,840.28" in out and "warning: link 'new' is over-used" in err
    _, out, err = run("evaluate overused-link --build new --refine")
    assert "1,694.20" in out and "capacity 334.1 and toll 5.474" in out and "warning" not in err


def test_init_check_select_and_out(run, tmp_path):
    assert run("init town")[0] == 0
    status, out, err = run("check town")
    assert (status, err) == (0, "") and "Every trip has a route" in out
    assert run("select town --max-projects 1 --value-of-time 0.5 --out results")[0] == 0
    result = json.loads((tmp_path / "results" / "result.json").read_text())
    assert (len(result["projects"]), result["value_of_time"], len(result["inputs"])) == (1, 0.5, 5)
    (tmp_path / "town" / "links.csv").write_text("edited")
    assert run("init town")[0] == 2 and (tmp_path / "town" / "links.csv").read_text() == "edited"


def test_the_hull_recipe(run):
    line = "evaluate nine-node --parallel-to-congested 2 --unit-cost-factor 0.5 --build c1 --json"
    (road,) = json.loads(run(line)[1])["built"]
    assert (road["from"], road["to"], road["toll"]) == ("5", "7", approx(1.0371, abs=1e-4))


@pytest.mark.parametrize(
    "line, cause",
    [
        ("assign missing.csv", "missing.csv: no such file"),
        ("assign nine-node missing.csv", "missing.csv: no such file"),
        ("assign nine-node --value-of-time 0", "must be positive"),
        ("assign nine-node --gap nan", "between 0 and 1"),
        ("assign nine-node --solver fast", "'fast' is not one of"),
        ("assign nine-node --column capacity", "NAME=HEADING"),
        ("evaluate nine-node", "Missing option '--build'"),
        ("evaluate nine-node --build 1-5,9-9", "no project is named '9-9'"),
        ("select SiouxFalls --max-projects 1", "no candidates"),
        ("select SiouxFalls --parallel-to-congested 3", "--max-projects"),
        ("select nine-node --checkpoint state.json", "only the method 'exhaustive'"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(run, line, cause):
    status, out, err = run(line)
    assert (status, out, err.count("\n")) == (2, "", 1) and cause in err


def test_a_missed_gap_gets_status_1_and_the_gap_reached(run, monkeypatch):
    solve = PathSolver.solve
    monkeypatch.setattr(PathSolver, "solve", lambda self, links, *_: solve(self, links, 1e-2))
    status, out, err = run("assign SiouxFalls --json")
    result = json.loads(out)
    assert status == 1 and "error: the relative gap 1e-10 was not reached: paths reached" in err
    assert 1e-6 < result["relative_gap"] < 1e-2 and "best result so far" in result["warnings"][0]


@pytest.mark.parametrize("is_terminal", [True, False])
def test_only_a_terminal_gets_the_progress_bar(run, monkeypatch, is_terminal):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    _, out, err = run("select nine-node --method exhaustive --solver paths --json")
    assert json.loads(out)["optimal"] and ("988 of 988" in err) == is_terminal


def test_help_imports_nothing_slow():
    command = [sys.executable, "-X", "importtime", "-m", "ppplib", "select", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "--max-projects" in done.stdout and "click" in imported
    assert imported.isdisjoint({"cvxpy", "numba", "matplotlib", "pandas"})


def test_a_time_limit_writes_and_prints_the_best_so_far(run, tmp_path):
    status, out, err = run("evaluate nine-node --build 1-5 --time-limit 1e-9 --json --out here")
    printed = json.loads(out)
    written = json.loads((tmp_path / "here" / "result.json").read_text())
    assert status == 1 and "time limit" in err and printed["relative_gap"] > 0.1
    assert written["warnings"] == printed["warnings"] and written["analyses"]["forecast"] is None


def test_ctrl_c_gets_status_130_and_the_best_so_far(run, monkeypatch, tmp_path):
    solve = PathSolver.solve

    def interrupted(self, is_open, gap, start, watch, onlooker):
        _thread.interrupt_main()
        for _ in range(6000):
            if not watch.has_stopped:
                time.sleep(0.01)
        return solve(self, is_open, gap, start, watch, onlooker)

    monkeypatch.setattr(PathSolver, "solve", interrupted)
    status, out, err = run("assign nine-node --solver paths --json --out here")
    assert status == 130 and "interrupted" in json.loads(out)["warnings"][0]
    assert err.endswith("error: interrupted\n")
    assert (tmp_path / "here" / "report.html").exists()


def test_flags_beat_the_settings_of_the_case_which_count_otherwise(run, monkeypatch):
    case = replace(load("overused-link"), refine=True, time_limit=1e-9)
    monkeypatch.setattr("ppplib.cli.inputs.load", lambda *_, **__: case)
    assert run("assign any")[0] == 1 and json.loads(run("select any --json")[1])["interrupted"]
    for command in "evaluate any --build all", "select any":
        assert "1,694.20" in run(f"{command} --time-limit 600")[1]
        assert "1,694.20" not in run(f"{command} --time-limit 600 --no-refine")[1]


@pytest.mark.parametrize("line", ["assign", "evaluate --build all", "select", "check"])
def test_a_warning_of_the_case_is_told_once(run, monkeypatch, line):
    case = replace(load("braess"), warnings=("a doubt",))
    monkeypatch.setattr("ppplib.cli.inputs.load", lambda *_, **__: case)
    _, out, err = run(f"{line} any")
    assert (out + err).count("a doubt") == 1


@pytest.mark.parametrize("place", ["cli.inputs.load", "evaluation.evaluate.as_assignment"])
def test_running_out_of_memory_is_a_refusal(run, monkeypatch, place):
    def exhaust(*arguments, **options):
        raise MemoryError

    monkeypatch.setattr(f"ppplib.{place}", exhaust)
    status, out, err = run("assign braess")
    assert (status, out) == (2, "") and "memory ran out" in err


@pytest.mark.parametrize("line", ["assign braess --out here", "check braess", "--help"])
def test_a_closed_pipe_is_quiet(tmp_path, line):
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "ppplib", *line.split()]
    done = subprocess.run(command, cwd=tmp_path, stdout=writing, stderr=subprocess.PIPE, text=True)
    os.close(writing)
    assert done.returncode == 0 and "pipe" not in done.stderr.lower()
    assert (tmp_path / "here" / "report.html").exists() == ("--out" in line)
