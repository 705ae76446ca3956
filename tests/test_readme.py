"""Every figure in the README, built from its source. Its Python example runs as a doctest."""

import math
import re
import tomllib
from pathlib import Path

import pytest

import ppplib
from ppplib import records
from ppplib.book import count

ROOT = Path(__file__).parents[1]
README = " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())


def optima(problems, method):
    return sum(p[method]["projects"] == p["exhaustive"]["projects"] for p in problems)


def least_speed_up(races):
    """Rounded down to one digit."""
    ratio = min(race["theirs"]["seconds"] / race["ours"]["seconds"] for race in races.values())
    unit = 10 ** math.floor(math.log10(ratio))
    return int(ratio // unit * unit)


def phrases():
    saved, solvers = (records.read(name)["results"] for name in ("selection", "solvers"))
    fresh, tuning, grouped = saved["generated"], saved["stored"], saved["grouped"]
    found = {m: sum(group[m]["optima"] for group in fresh) for m in ("knapsack", "search")}
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    sources = (ROOT / "book" / "references.bib").read_text(encoding="utf-8")
    year = re.search(r"\{wu2012,.*?year = \{(\d+)\}", sources, re.DOTALL)[1]
    speed = records.read("speed")
    terms, minutes = speed["settings"], round(speed["results"]["region"]["seconds"] / 60)
    return {
        "region": f"Choosing {count(terms['max_projects'])} roads from {terms['candidates']} for "
        f"all of Austin takes about {count(minutes)} minutes on {count(terms['workers'])} cores.",
        "year": f"from a {year} report",
        "python": f"You need Python {project['requires-python'].removeprefix('>=')} or later.",
        "first run": f"choose {count(ppplib.load('nine-node').max_projects)} roads on the",
        "fresh": f"On {sum(group['problems'] for group in fresh)} [fresh test problems]"
        f"(book/cities.md), its heuristic finds the optimum in {found['knapsack']} and our search "
        f"in {found['search']}.",
        "tuning": f"On the {len(tuning)} problems that our search was tuned on, the heuristic "
        f"finds {optima(tuning, 'knapsack')} and the search {optima(tuning, 'search')}.",
        "grouped": "grouped as one `project`, as a planner would give it, they find "
        f"{optima(grouped, 'knapsack')} and {optima(grouped, 'search')}.",
        "speed": f"is over {least_speed_up(solvers['pytraf'])} times as fast as pytraf on "
        f"{count(len(solvers['pytraf']))} public networks, and over "
        f"{least_speed_up(solvers['aequilibrae'])} times as fast as AequilibraE.",
    }


PHRASES = phrases()


@pytest.mark.parametrize("name", PHRASES)
def test_a_figure_is_the_recorded_one(name):
    assert PHRASES[name] in README


def test_no_other_figure_is_given():
    rest = README
    for phrase in [*PHRASES.values(), "Theorem 3-1"]:
        rest = rest.replace(phrase, "")
    assert re.findall(r"\S*\d\S*", re.sub(r"```.*?```", "", rest)) == []


def test_every_link_leads_to_a_file():
    links = re.findall(r"\]\((?!https:)([^)#]+)", README)
    assert links and [link for link in links if not (ROOT / link).is_file()] == []
