"""The kinds of table, and which heading names which of their columns."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

from .numbers import Cell
from .units import unit_named

# Headings in lower case without spaces or punctuation, the surest first.
_SYNONYMS = {
    "from": "from fromnode fromnodeid fromid initnode anode nodea tail tailnode startnode source "
    "start origin a u i",
    "to": "to tonode tonodeid toid termnode bnode nodeb head headnode endnode target "
    "end destination b v j",
    "free_flow_time": "freeflowtime vdffftt1 vdffftt freeflowtraveltime fftt fft fftime freeflow "
    "freetime t0 traveltime time",
    "capacity": "capacity cap linkcapacity",
    "alpha": "alpha vdfalpha1 vdfalpha bpralpha α",
    "beta": "beta vdfbeta1 vdfbeta bprbeta β power",
    "toll": "toll tolls",
    "length": "length linklength distance dist len",
    "id": "id linkid candidateid edgeid roadid link candidate",
    "unit_cost": "unitcost unitcapacitycost costperunit costperunitcapacity "
    "costperunitofcapacity costpercapacity capacitycost kappa κ",
    "project": "project projectid projectname group scheme",
    "origin": "origin ozoneid originzone originid originnode origtaz otaz ozone orig fromzone "
    "from fromnode o source",
    "destination": "destination dzoneid destinationzone destinationid destinationnode desttaz "
    "dtaz dzone dest destzone tozone to tonode d target",
    "demand": "demand volume trips oddemand total flow vehicles count",
    "node": "nodeid node id n name",
    "x": "x xcoord xcoordinate longitude lon lng long easting",
    "y": "y ycoord ycoordinate latitude lat northing",
    "through": "through throughtraffic thru",
    "centroid": "centroid iscentroid nothrough",
    "zone": "zoneid zone",
    "link_capacity": "vdfcap1 vdfcap",
    "free_speed": "freespeed",
    "lanes": "lanes",
    "directed": "directed",
    "allowed_uses": "alloweduses",
    "node_type": "nodetype",
    "long_length": "longlength",
    "speed": "speed",
    "currency": "currency",
}
SYNONYMS = {column: words.split() for column, words in _SYNONYMS.items()}
MEASURES = {"free_flow_time": "time", "length": "length", "free_speed": "speed"}
MEASURES |= {"capacity": "flow", "demand": "flow", "toll": "money", "unit_cost": "money"}
NUMERIC = {*MEASURES, "alpha", "beta", "link_capacity", "x", "y"}


@dataclass(frozen=True)
class Kind:
    """A kind of table. It has every ``required`` column, and at least one of ``telling``."""

    title: str
    counts: str
    names: str  # What its files and sheets are called.
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    telling: tuple[str, ...] = ()

    def fits(self, found: Mapping[str, object]) -> bool:
        told = not self.telling or any(column in found for column in self.telling)
        return told and all(column in found for column in self.required)


_ROAD, _SHAPE = ("from", "to", "free_flow_time"), ("id", "alpha", "beta", "length")
LINKS = Kind("links", "links", "links?|network|edges", (*_ROAD, "capacity"), (*_SHAPE, "toll"))
CANDIDATES = Kind(
    "candidates", "candidates", "candidates?", (*_ROAD, "unit_cost"), (*_SHAPE, "project")
)
DEMAND = Kind("demand", "pairs", "demand|trips|od", ("origin", "destination", "demand"))
_PLACE = ("x", "y", "through", "centroid", "zone")
NODES = Kind("nodes", "nodes", "nodes?", ("node",), (*_PLACE, "node_type"), _PLACE)
_GMNS = ("capacity", "link_capacity", "lanes", "free_speed", "directed", "allowed_uses", "toll")
GMNS_LINKS = Kind("GMNS links", "links", LINKS.names, _ROAD[:2], (_ROAD[2], *_SHAPE, *_GMNS))
_CONFIG = ("long_length", "speed", "currency")
GMNS_CONFIG = Kind("GMNS units", "links", "config", (), _CONFIG, _CONFIG)


def plain(text: Cell) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", str(text)[:200]).casefold())


@lru_cache(maxsize=4096)
def split(heading: Cell) -> tuple[str, str]:
    """A heading's name and unit.

    >>> split("Free-flow time (min)"), split("length_km")
    (('freeflowtime', 'min'), ('length', 'km'))
    """
    text = unicodedata.normalize("NFKC", str(heading)[:200]).casefold().strip()
    if parts := re.fullmatch(r"(.+?)[(\[](.*)[)\]]", text, re.DOTALL):
        return plain(parts[1]), parts[2].strip()
    for gap in re.finditer(r"[\s_,/-]+(?:in[\s_])?", text):
        name, unit = plain(text[: gap.start()]), text[gap.end() :]
        if any(name in SYNONYMS[c] and unit_named(m, unit) for c, m in MEASURES.items()):
            return name, unit
    return plain(text), ""


def match(kind: Kind, header: Sequence[Cell], chosen: Mapping[str, str]) -> dict[str, list[int]]:
    """The places of each column's best headings. ``chosen`` holds the headings that users name."""
    names = [split(heading)[0] for heading in header]
    if "power" in names and "b" in names and not {"a", "alpha"} & {*names}:
        names[names.index("b")] = "alpha"  # As in TNTP. Elsewhere b may be beta, or a link's end.
    if kind is GMNS_LINKS and not (
        {"fromnodeid", "tonodeid"} <= {*names} and {"freespeed", "vdffftt1", "vdffftt"} & {*names}
    ):
        return {}
    columns = kind.required + kind.optional
    found = {}
    for column in (column for column in columns if column in chosen):
        wanted = plain(chosen[column])
        places = [i for i, heading in enumerate(header) if plain(heading) == wanted]
        if places := places or [i for i, name in enumerate(names) if name == wanted]:
            found[column] = places
    for column in (column for column in columns if column not in found):
        taken = {i for places in found.values() for i in places}
        for synonym in SYNONYMS[column]:
            if places := [i for i, name in enumerate(names) if name == synonym and i not in taken]:
                found[column] = places
                break
    return found
