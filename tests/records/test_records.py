"""The saved results: a sample computed again, and what the pages show of them and of the report."""

import ast
import importlib
import inspect
import io
import json
import math
import re
import tomllib
from dataclasses import replace

import pytest
from pytest import approx

import ppplib
from benchmarks import appraisal, selection
from benchmarks.problems import DATA, group_bypasses, load_stored, stored
from notebooks.page import BOOK, cells
from notebooks.run import run
from ppplib import records
from ppplib.book import count

pytestmark = pytest.mark.slow

PRINTED = tomllib.loads((DATA / "printed.toml").read_text(encoding="utf-8"))


@pytest.mark.parametrize("method", ["search", "knapsack", "greedy"])
def test_anaheim(public_data, method):
    saved = records.read("selection")["results"]["cities"][0]
    result = ppplib.select(
        ppplib.parallel_to_congested(ppplib.load("Anaheim"), 50), 5, method=method
    )
    assert list(result.projects) == saved[method]["projects"]
    assert result.system_cost == approx(saved[method]["system_cost"], rel=1e-8)


def test_the_appraisal_of_chicago(public_data):
    saved = records.read("appraisal")["results"]
    case = ppplib.load("Chicago-Sketch", candidates=appraisal.CANDIDATES)
    case = replace(case, finance=ppplib.Finance(**appraisal.FINANCE))
    found = ppplib.appraise(case, appraisal.BUILD).appraisal["projects"]
    for project, stored_project in zip(found, saved["projects"], strict=True):
        for key in "irr", "payback_years", "break_even_demand":
            assert project[key] == approx(stored_project[key], rel=1e-3)


def test_every_citys_selection_has_its_saved_cost_and_the_best_known(public_data):
    cities = records.read("selection")["results"]["cities"]
    for row, saved in zip(stored("city"), cities, strict=True):
        cost = ppplib.evaluate(load_stored("city", row), saved["search"]["projects"]).system_cost
        assert cost == approx(saved["search"]["system_cost"], rel=1e-7)
        assert cost < float(row["best_known_cost"]) + 0.01


@pytest.mark.parametrize("method", ["search", "knapsack", "greedy", "exhaustive"])
def test_a_stored_problem(method):
    saved = records.read("selection")["results"]["stored"][0][method]
    result = ppplib.select(load_stored("selection", stored("selection")[0]), method=method)
    assert result.system_cost == approx(saved["system_cost"], rel=1e-8)


def test_tuep_in_the_comparison_with_the_direct_solution():
    for saved in records.read("direct")["results"]:
        cost = ppplib.evaluate(ppplib.load(saved["name"]), "all").system_cost
        assert cost == approx(saved["paths"]["system_cost"], rel=1e-7)


def test_a_bypass_becomes_one_project_whatever_the_order_of_its_sections():
    roads = ppplib.Candidates(
        from_node=["y", "1", "5", "x", "2", "z"],
        to_node=["3", "x", "7", "y", "z", "4"],
        free_flow_time=1,
        unit_cost=1,
    )
    case = group_bypasses(replace(ppplib.load("nine-node"), candidates=roads))
    assert case.candidates.project == ("1", "1", "3", "1", "5", "5")


@pytest.mark.parametrize("number", range(len(stored("selection"))))
def test_the_heuristic_on_a_grouped_problem(number, request):
    row = stored("selection")[number]
    if not row["network"].startswith("SiouxFalls"):
        request.getfixturevalue("public_data")
    saved = records.read("selection")["results"]["grouped"][number]
    case = group_bypasses(load_stored("selection", row))
    result = ppplib.select(case, method="knapsack")
    assert result.system_cost == approx(saved["knapsack"]["system_cost"], rel=1e-7)
    best = ppplib.evaluate(case, saved["exhaustive"]["projects"])
    assert best.system_cost == approx(saved["exhaustive"]["system_cost"], rel=1e-7)


def test_the_powers_of_the_links_beside_the_candidates(public_data):
    saved = records.read("selection")["results"]["shapes"]
    assert [selection.shapes(row) for row in stored("city")] == saved


@pytest.mark.parametrize(
    "name", ["enumeration", "proofs", "selection", "solvers", "speed", "workers"]
)
def test_a_record_has_the_settings_of_its_benchmark(name):
    assert records.read(name)["settings"] == importlib.import_module(f"benchmarks.{name}").SETTINGS


@pytest.mark.parametrize("page", PRINTED)
def test_a_page_quotes_the_report_rightly(page):
    """A value whose input is lost cannot be computed, so a second copy holds it."""
    code = [c.source for c in cells((BOOK / f"{page}.md").read_text(encoding="utf-8")) if c.is_code]
    quoted = {
        node.targets[0].id: ast.literal_eval(node.value)
        for node in ast.parse("\n".join(code)).body
        if isinstance(node, ast.Assign)
        and isinstance(node.value, ast.Dict)
        and getattr(node.targets[0], "id", "").startswith("printed")
    }
    assert json.loads(json.dumps(quoted)) == PRINTED[page]


def assert_shows(page, phrases):
    out = io.StringIO()
    run((BOOK / f"{page}.md").read_text(encoding="utf-8"), f"{page}.md", out=out)
    text = f" {' '.join(out.getvalue().split())} "
    assert [phrase for phrase in phrases if f" {phrase} " not in text] == []


def test_the_first_page_shows_the_record():
    town = records.read("enumeration")["results"]["exhaustive"]
    proof = f"{town['covered']:,} selections is proven in about {round(town['seconds'])} seconds."
    cost, base = (
        float(PRINTED["reproduce-nine-node"]["printed"][f"3-3: {name}"])
        for name in ("enumeration, cost", "original cost")
    )
    assert_shows("index", [proof, f"cost of travel by {1 - cost / base:.0%},"])


def test_the_page_on_hull_shows_the_record():
    saved = dict(records.read("enumeration")["results"])
    phrases = [f"original cost 51350.74 {saved.pop('base_cost'):.0f}"]
    phrases.append(f"with {saved['exhaustive']['solves'] / saved['every']['solves']:.1%} of")
    for name, r in saved.items():
        label = "solved" if name == "every" else name
        numbers = f"{r['system_cost']:,.0f} {r['solves']:,} {r['seconds']:,.1f}"
        phrases.append(f"{label} {' '.join(r['projects'])} {numbers}")
    assert_shows("hull", phrases)


def test_the_page_on_the_direct_solution_shows_the_record():
    runs, phrases = records.read("direct")["results"], []
    for r in runs:
        theirs = PRINTED["direct-solution"]["printed"][r["name"]]
        mark = "" if r["direct"]["status"] == "solved" else "> "
        gains = (r["direct"]["seconds"] / r[solver]["seconds"] for solver in ("power", "paths"))
        ours = " ".join(f"{mark}{round(x, 1 - math.floor(math.log10(x))):,g}" for x in gains)
        phrases.append(f"{r['name']} {theirs['direct'][1] / theirs['TUEP'][1]:.0f} {ours}")
    last = runs[-1]["direct"]
    phrases += [f"limit of {runs[-1]['time_limit']} seconds.", f"cost {last['system_cost']:,.0f},"]
    phrases += [f"up to {last['imbalance']:.0%} of", f"{theirs['direct'][1] // 3600:.0f} hours."]
    assert_shows("direct-solution", phrases)


def test_the_page_on_cities_shows_the_record():
    record = records.read("selection")
    saved, settings = record["results"], record["settings"]
    recipe = inspect.signature(ppplib.parallel_to_congested).parameters
    assert recipe["unit_cost_factor"].default == settings["unit_cost_factor"]
    phrases = [
        "--parallel-to-congested {candidates} --max-projects {max_projects}".format(**settings)
    ]
    for city in saved["cities"]:
        cost, seconds = city["search"]["system_cost"], city["search"]["seconds"]
        numbers = f"{cost:,.0f} {1 - cost / city['base_cost']:.2%} {seconds:.0f}"
        phrases.append(f"{city['name']} {city['links']:,} {city['pairs']:,} {numbers}")
    roads = saved["cities"][0]["built"]
    phrases += [
        "{id} {from} → {to} {flow:,.0f} {capacity:,.0f} {toll:.3f}".format(**r) for r in roads
    ]
    phrases.append(f"over {math.ceil(60 * max(road['toll'] for road in roads))} seconds.")
    optima = {}
    for method in "search", "knapsack", "greedy":
        for name, problems in ("tuning", saved["stored"]), ("grouped", saved["grouped"]):
            runs = [(p["base_cost"], p[method], p["exhaustive"]) for p in problems]
            optima[name, method] = found = sum(r["projects"] == e["projects"] for _, r, e in runs)
            least = min((b - r["system_cost"]) / (b - e["system_cost"]) for b, r, e in runs)
            effort = max(r["solves"] / e["covered"] for _, r, e in runs)
            phrases.append(f"{name}: {method} {found} / {len(runs)} {least:.0%} {effort:.1%}")
        total = sum(group["problems"] for group in saved["generated"])
        found, least, effort = zip(*(g[method].values() for g in saved["generated"]), strict=True)
        optima["fresh", method] = sum(found)
        phrases.append(f"fresh: {method} {sum(found)} / {total} {min(least):.0%} {max(effort):.1%}")
    phrases.append(f"heuristic finds {count(optima['tuning', 'knapsack'])} of those")
    phrases.append(f"of them: {count(optima['grouped', 'knapsack'])}.")
    phrases.append(f"heuristic finds {optima['fresh', 'knapsack']} optima,")
    assert_shows("cities", phrases)


def test_the_page_of_measured_figures_shows_the_records():
    solvers = records.read("solvers")["results"]
    phrases = [f"{name} {gain:.1f} ×" for name, gain in solvers["warm"].items()]
    for name, r in [*solvers["pytraf"].items(), *solvers["aequilibrae"].items()]:
        (ours, our_gap, _), (theirs, their_gap, _) = r["ours"].values(), r["theirs"].values()
        times = f"{ours:.3f} {theirs:.2f} {theirs / ours:.0f} ×"
        phrases.append(f"{name} {times} {our_gap:.1e} {their_gap:.1e}")
    speed = records.read("speed")["results"]
    for part, digits in ("cold", 3), ("first_run", 1), ("select", 1):
        for name, pair in speed[part].items():
            before, now = (run["seconds"] for run in (pair["release"], pair["now"]))
            phrases.append(f"{name} {before:.{digits}f} {now:.{digits}f} {before / now:.1f} ×")
    phrases.append(f"{speed['region']['seconds'] / 60:.1f} minutes,")
    for name, pair in records.read("proofs")["results"]["stored"].items():
        phrases.append(f"{name} {pair['release']['solves']:,} {pair['now']['solves']:,}")
    for r in records.read("workers")["results"]:
        phrases.append("{name} {method} {one:.1f} {two:.1f} {ratio:.2f} ×".format(**r))
    for form, (_, larger) in records.read("reading")["results"].items():
        phrases.append(form + " {pairs:,} {seconds:.2f} {megabytes:.0f}".format(**larger))
    assert_shows("performance", phrases)


def test_the_planted_faults_reach_every_proved_result():
    pages = "".join(page.read_text(encoding="utf-8") for page in BOOK.glob("*.md"))
    boxes = r"\{prf:(?:theorem|lemma|proposition|corollary|remark)\}.*\n(?::.*\n)*?:label: (\S+)"
    faults = records.read("falsify")["results"]["pages"]["faults"]
    assert len(faults) >= 150
    assert set(re.findall(boxes, pages)) <= {fault["theorem"] for fault in faults}
