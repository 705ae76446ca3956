"""One small, lopsided case, written in every format."""

import sqlite3
from contextlib import closing

import h5py
import numpy as np
import openpyxl

# from, to, free-flow time, capacity
LINKS = [(1, 2, 4.5, 1200), (2, 3, 3.25, 900), (1, 3, 9.5, 1500), (3, 1, 6.5, 800), (1, 2, 5, 700)]
TRIPS = [(1, 3, 2100.5), (3, 2, 350.25), (1, 2, 400)]
ROADS = [(2, 3, 2.5, 0.75)]
TABLES = {
    "links": [("from", "to", "free_flow_time", "capacity"), *LINKS],
    "demand": [("origin", "destination", "demand"), *TRIPS],
    "candidates": [("from", "to", "free_flow_time", "unit_cost"), *ROADS],
}


def text(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def as_csv(folder, links=LINKS, trips=TRIPS):
    for name, rows in zip(TABLES, (links, trips, ROADS), strict=True):
        (folder / f"{name}.csv").write_text(text([TABLES[name][0], *rows]))
    return folder


def as_excel(folder, links=LINKS, trips=TRIPS):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the study"])
    for name, rows in zip(TABLES, (links, trips, ROADS), strict=True):
        sheet = book.create_sheet(name.title())
        for row in [["A title"], [], TABLES[name][0], *rows]:
            sheet.append(row)
    book.save(folder / "study.xlsx")
    return folder


def as_tntp(folder, links=LINKS, trips=TRIPS, first_through=1):
    header = "~ init_node term_node capacity length free_flow_time b power ;\n"
    rows = "".join(f"\t{a}\t{b}\t{c}\t1\t{t}\t0.15\t4\t;\n" for a, b, t, c in links)
    tags = f"<FIRST THRU NODE> {first_through}\n<END OF METADATA>\n"
    (folder / "x_net.tntp").write_text(tags + header + rows)
    blocks = "".join(f"Origin {o}\n {d} : {volume};\n" for o, d, volume in trips)
    (folder / "x_trips.tntp").write_text("<END OF METADATA>\n" + blocks)
    return folder


def as_gmns(folder, links=LINKS, trips=TRIPS):
    header = [
        "link_id",
        "from_node_id",
        "to_node_id",
        "directed",
        "length",
        "free_speed",
        "lanes",
        "capacity",
    ]
    rows = [(k, a, b, "true", t / 2, 30, 2, c / 2) for k, (a, b, t, c) in enumerate(links, 1)]
    nodes = [(n, n, -n, f"z{n}") for n in {n for link in links for n in link[:2]}]
    demand = [(f"z{o}", f"z{d}", volume / 2) for o, d, volume in trips * 2]
    (folder / "link.csv").write_text(text([header, *rows]))
    (folder / "node.csv").write_text("node_id,x_coord,y_coord,zone_id\n" + text(nodes))
    (folder / "config.csv").write_text("long_length,speed\nkm,kph\n")
    (folder / "demand.csv").write_text("o_zone_id,d_zone_id,volume\n" + text(demand))
    return folder


def write_omx(path, trips):
    zones = sorted({zone for trip in trips for zone in trip[:2]}, reverse=True)
    matrix = np.zeros((len(zones), len(zones)))
    for o, d, volume in trips:
        matrix[zones.index(o), zones.index(d)] = volume
    with h5py.File(path, "w") as file:
        file["data/cars"], file["lookup/taz"] = matrix, zones


def as_omx(folder, links=LINKS, trips=TRIPS):
    (as_csv(folder, links) / "demand.csv").unlink()
    write_omx(folder / "demand.omx", trips)
    return folder


def as_aequilibrae(folder, links=LINKS, trips=TRIPS):
    fields = "link_id, a_node, b_node, direction, modes, free_flow_time, capacity_ab, capacity_ba"
    with closing(sqlite3.connect(folder / "project_database.sqlite")) as database, database:
        database.execute(f"create table links ({fields})")
        database.execute("create table nodes (node_id, is_centroid)")
        for k, (a, b, t, c) in enumerate(links, 1):
            row = (k, a, b, 1, "c", t, c, None) if k % 2 else (k, b, a, -1, "c", t, None, c)
            database.execute("insert into links values (?, ?, ?, ?, ?, ?, ?, ?)", row)
    (folder / "matrices").mkdir()
    write_omx(folder / "matrices" / "demand.omx", trips)
    return folder


FORMATS = [as_csv, as_excel, as_tntp, as_gmns, as_omx, as_aequilibrae]
