"""Neighbour tables of GIS, R and pandas: read rightly, or refused with working advice."""

import csv
import io
import json
import random
import re
import shlex

import libpysal
import networkx as nx
import pandas as pd
import pytest

import cabp
from cabp_core.errors import InputError
from cabp_instances.formats.options import ReadingOptions
from cabp_instances.formats.read import read_instance

TOWNS = [
    f"{stem}{end}" for stem in ("Alt", "Neu", "Süd", "Ost") for end in ("au", "dorf", "heim", "tal")
]
NAMES = {
    "from 0": lambda v: v,
    "from 1": lambda v: v + 1,
    "codes": lambda v: 4001 + 2 * v,
    "towns": TOWNS.__getitem__,
}


def edges_of(instance):
    names = instance.vertex_names
    return sorted(names), {frozenset((names[u], names[v])) for u, v in instance.graph.edges}


def advised(path):
    """The graph, by way of the first flag that a refusal advises; and whether there was one."""
    try:
        return read_instance(path), False
    except InputError as error:
        flag, value, *_ = shlex.split(re.search(r"--\w[\w-]* ('.*?'|[^\s;]+)", str(error))[0])
        advice = error.advice
    if flag == "--columns":
        typed = ReadingOptions(columns=tuple(next(csv.reader([value]))))
        assert typed.columns in [tuple(map(str, each.columns or ())) for each in advice]
    else:
        typed = ReadingOptions(value.rstrip(","))
        assert typed in advice
    return read_instance(path, typed), True


def table(header, row, separator=",", mirrored=False):
    def write(edges, rng):
        edges = sorted([*edges, *((v, u) for u, v in edges)]) if mirrored else edges
        lines = [
            row.format(u=u, v=v, i=i, j=i + 1, w=rng.randint(1, 9), x=round(rng.random() * 99, 3))
            for i, (u, v) in enumerate(edges)
        ]
        return "".join(line.replace("|", separator) + "\n" for line in [header, *lines])

    return write


def frame(*names, **options):
    return lambda edges, _: pd.DataFrame(edges, columns=names or None).to_csv(**options)


def r_table(header, row, separator=" "):
    def write(edges, rng):
        spelt = [[f'"{end}"' if isinstance(end, str) else end for end in edge] for edge in edges]
        return table(header, row, separator)(spelt, rng)

    return write


READ = {
    "polygon neighbours": table(
        "OBJECTID|src_ZONE|nbr_ZONE|LENGTH|NODE_COUNT", "{j}|{u}|{v}|{x}|0", ",", True
    ),
    "the same, reversed": table(
        "NODE_COUNT|LENGTH|nbr_ZONE|src_ZONE|OID_", "{w}|{x}|{v}|{u}|{i}", ";"
    ),
    "two fields": table("FID|src_NAME|nbr_NAME|src_GEOID|nbr_GEOID", "{i}|{u}|{v}|g{u}|g{v}", "\t"),
    "an empty last column": table("Rowid|src_ZONE|nbr_ZONE|NOTE", "{j}|{u}|{v}|"),
    "near table": table("OBJECTID|IN_FID|NEAR_FID|NEAR_DIST|NEAR_RANK", "{j}|{u}|{v}|{x}|{w}"),
    "QGIS distances": table("InputID|TargetID|Distance", "{u}|{v}|{x}"),
    "QGIS join": table("fid|NAME|POP|NAME_2", "{j}|{u}|{x}|{v}"),
    "geopandas join": table("|name_left|index_right|name_right", "{i}|{u}|{w}|{v}"),
    "PostGIS": table("a_gid|b_gid|shared", "{u}|{v}|{x}"),
    "libpysal": table("|focal|neighbor|weight", "{i}|{u}|{v}|1.0", ",", True),
    "id and neighbour": table("id|neighbor_id|weight", "{u}|{v}|{w}"),
    "county": table(
        "County Name|County GEOID|Neighbor Name|Neighbor GEOID", "{u}|c{u}|{v}|c{v}", "|"
    ),
    "fips": table(
        "countyname|fipscounty|neighborname|fipsneighbor", "{u}|f{u}|{v}|f{v}", ",", True
    ),
    "borders": table("code|name|border_code|border_name", '{u}|"{u}, The"|{v}|"{v}, The"'),
    "times": table("start|end|source|target", "{w}|1{w}|{u}|{v}"),
    "places": table("from_id|from_x|to_id|to_x", "{u}|{x}|{v}|{w}"),
    "a note between": table("source|note|target|weight", "{u}||{v}|{w}", "\t"),
    "a note on two lines": table("source|target|note", '{u}|{v}|"one,\ntwo"'),
    "units": table("Roads\n\nNo.|From|To|Length\n|||km", "{j}|{u}|{v}|{x}"),
    "Markdown": table("| from | to |\n|---|---|", "| {u} | {v} |", "|"),
    "write.table": r_table('"from" "to"', '"{j}" {u} {v}'),
    "write.table, weights": r_table('"from"|"to"|"weights"', '"{j}"|{u}|{v}|{w}', "\t"),
    "write.table, filtered": r_table('"V1" "V2"', '"{j}{w}" {u} {v}'),
    "write.table, own words": r_table('"town" "other"', '"{j}" {u} {v}'),
    "write.csv": r_table('""|"Var1"|"Var2"', '"{j}"|{u}|{v}', ","),
    "write.csv2": r_table('""|"row.id"|"col.id"|"d"', '"{j}"|{u}|{v}|{w},5', ";"),
    "to_csv": frame("gene", "partner"),
    "to_csv, no names": frame(),
    "to_csv twice": table("|Unnamed: 0|a|b", "{i}|{i}|{u}|{v}"),
    "an edge's id": table("id|Von|Nach", "e{j}|{u}|{v}"),
}
READ_OR_ASK = {
    "write.table, unquoted": table("from to", "{j} {u} {v}"),
    "write.table, no header": r_table("", '"{j}" {u} {v}'),
    "to_csv, no header": frame(header=False),
    "a row number in other words": table("Lfd|Von|Nach", "{j}|{u}|{v}"),
    "a row number and more": table("", "{j}|{u}|{v}|{x}"),
    "spatial weights": table("OID|Field1|MYID|NID|WEIGHT", "{j}|0|{u}|{v}|{x}", ",", True),
    "years": table("from_year|to_year|Von|Nach", "1999|2024|{u}|{v}"),
    "a year first": table("Jahr|Von|Nach", "202{w}|{u}|{v}"),
    "names in other words": table(
        "Kreis|Titel|Anrainer|Bezeichnung", "{u}|Kreis {u}|{v}|Kreis {v}"
    ),
    "names, no header": table("", "{u}|Kreis {u}|{v}|Kreis {v}", ",", True),
}


@pytest.mark.parametrize("kind", READ | READ_OR_ASK)
def test_a_table_gives_its_graph(tmp_path, kind):
    rng = random.Random(kind)
    shapes = [
        nx.path_graph(5),
        nx.cycle_graph(6),
        nx.wheel_graph(7),
        nx.gnm_random_graph(15, 40, 1),
    ]
    for shape in shapes:
        for name in NAMES.values():
            edges = [(name(u), name(v)) for u, v in shape.edges]
            text = (READ | READ_OR_ASK)[kind](edges, rng)
            (tmp_path / "t").write_text(text, "utf-8")
            instance, was_asked = advised(tmp_path / "t")
            found = {
                frozenset(re.sub(r"^(Kreis |[cfg])", "", end) for end in edge)
                for edge in edges_of(instance)[1]
            }
            assert found == {frozenset(map(str, edge)) for edge in edges}, text
            assert instance.graph.n == len(shape), text
            assert not (was_asked and kind in READ), text


@pytest.mark.parametrize(
    ("text", "size", "is_asked"),
    [
        ('"from","to"\n"a","b"\n"b","c"\n"d",NA\n', (4, 2), False),
        ("from,to\nAnn,Bob\nBob,Eve\nJoe,NA\nKim,NULL\n", (5, 2), False),
        ("from to\n1 2\n2 3\n4 NA\n", (4, 2), False),
        ("from,to\n1,2.0\n2,3.0\n4,\n", (4, 2), True),
        ("from,to\n1,2\n2,1\n2,3\n3,2\n4,0\n5,0\n", (5, 2), False),
        (
            'code,name,border_code,border_name\n"AU","Aus","",""\n"AO","Ang","NA","Nam"\n',
            (3, 1),
            True,
        ),
        ("code,border\nAO,NA\nNA,AO\nNA,ZA\nZA,NA\n", (3, 2), False),
        ("from,to,km\na,b,1\nb,c,2\nTotal,,3\n", (3, 2), False),
        ("Kent, DE|1|Cecil, MD|2\nCecil, MD|2|Kent, DE|1\nCecil, MD|2|York, PA|3\n", (3, 2), True),
        ("name,code,nbr_name,nbr_code\nLee,1,Ray,2\nRay,2,Lee,3\nLee,3,Bay,4\n", (4, 3), True),
        ("id,name,parent\n2,Ann,1\n3,Bob,1\n4,Eve,2\n", (4, 3), True),
        ("6 4 2\n1 2 9\n2 3 8\n3 4 7\n4 5 9\n", (6, 4), True),
        ("6 4 2\n1 2\n2 3\n3 4\n4 5\n", (6, 4), False),
        ("6 4 1 5\n1 2 9\n2 3 8\n3 4 7\n4 5 9\n", (6, 4), True),
        ("6 1 4\n1 2 9\n2 3 8\n3 4 7\n4 5 9\n", (6, 4), True),
        ("3 2\nAnn Bob\nBob Eve\n", (3, 2), True),
        ("0,1\nAnn,Bob\nBob,Eve\n", (3, 2), True),
        ("# num_nodes = 4\n0 1\n1 2\n", (4, 2), False),
        ("edge 1 2\nedge 2 3\nedge 3 4\n", (4, 3), True),
        ("from to\n1 2 5\n2 3 7\n3 4 1\n", (4, 3), True),
        ("note,from,to\n,a,b\n,b,c\n", (3, 2), False),
        ("Notiz,Von,Nach\n,Ann,Bob\n,Bob,Eve\n", (3, 2), True),
        ("Lee\t01\tRay\t02\n\t\tBay\t03\nRay\t02\tLee\t01\nBay\t03\tLee\t01\n", (3, 2), True),
        ('[{"y": 1, "p": "a", "q": "b"}, {"y": 1, "p": "b", "q": "c"}]', (3, 2), True),
        ("a -> b\nb -> c\nc -> d\n", (4, 3), True),
        ("from,to\nAnn,Zoe\u0308\nZoë,Bob\n", (3, 2), False),
        ('{"from": ["a", "b"], "to": ["b", "c"]}', (3, 2), False),
        (
            json.dumps([{"OID": v, "src_ZONE": v + 6, "nbr_ZONE": v + 7} for v in (1, 2)]),
            (3, 2),
            False,
        ),
        ("[[1], [0, 2], [1], []]", (4, 2), False),
        ('{"meta": {"n_nodes": 5}, "edges": [[0, 1], [1, 2]]}', (5, 2), False),
        ('{"numNodes": 3, "edges": [["a", "b"], ["b", "c"]]}', (3, 2), False),
        *(
            (f'{{"{key}": 5, "nEdges": 2, "edges": [[0, 1], [1, 2]]}}', (5, 2), False)
            for key in [
                "N",
                "V",
                "nVertices",
                "num_nodes",
                "numberOfNodes",
                "node_count",
                "vertexCount",
                "order",
            ]
        ),
    ],
)
def test_islands_sizes_and_namesakes(tmp_path, text, size, is_asked):
    (tmp_path / "t").write_text(text, "utf-8")
    instance, was_asked = advised(tmp_path / "t")
    assert ((instance.graph.n, instance.graph.m), was_asked) == (size, is_asked)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("4\n1 2\n2 4\n2 2\n1 3\n3 2\n2 4\n4 2\n1 3\n", "GeoDa"),
        ("0 3 map ID\n7 1\n8\n8 1\n7\n9 0\n\n", "GeoDa"),
        ('0 4 "my map" POLY_ID\n1 2 0.5\n2 1 0.5\n', "GeoDa"),
        ("4\n1 1 2\n2 2 1 3\n3 1 2\n4 0\n", "vertex, count, neighbours"),
        ("0 2 1 2\n1 2 0 2\n2 3 0 1 3\n3 1 2\n", "vertex, count, neighbours"),
        ("% a path\nn=3;\nE = [|1,2\n|2,3|];\n", "MiniZinc"),
        ("n = 3;\nfrom = [1, 2];\nto = [2, 3];\n", "MiniZinc"),
        ("param n := 3;\nset E := (1,2) (2,3);\n", "AMPL"),
        ("edge(a,b).\nedge(b,c).\n", "logic facts"),
        ("edge(1, 2). edge(2, 3).\n", "logic facts"),
        ("link(1,2)\nlink(2,3)\n", "does not look like a vertex"),
        ('NAME,NEIGHBORS\nAnn,"Bob,Eve"\nBob,Ann\nEve,Ann\n', "lists several vertices"),
        ('id,nbrs\n1,"[2, 3]"\n2,[1]\n3,[1]\n', "lists several vertices"),
        ("state,neighbors\nAL,FL GA\nFL,AL GA\nGA,AL FL\n", "lists several vertices"),
        ("state,neighbors\nAL,FL;GA\nFL,AL;GA\nGA,AL;FL\n", "lists several vertices"),
        ("0 5\n1 2 1\n2 1 1\n2 3 1\n3 2 1\n", "if it is a size"),
        ("u,v,w\na,b,1\na,c,0\nb,a,1\nb,c,1\nc,a,0\nc,b,1\n", "remove those with 0"),
        ("from,to\nME,NH\nHI,NA\n", "Remove the row if a value is missing"),
        ("from,to\na,b\n,c\nd,e\n", "fill the empty cell"),
        ("from,to\na,b\nb,c\nTotal,2\n", "a total"),
        ("from,to\nParis, TX,Lyon\nLyon,Nice\nLyon,Rome\n", "needs quotes"),
    ],
)
def test_what_no_flag_would_cure_gets_its_cause_and_no_flag(read, text, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        read(text)
    assert "--" not in str(refusal.value)


@pytest.mark.parametrize("ending", ["gal", "gwt"])
def test_the_advice_for_geoda_files_works(tmp_path, ending):
    path = tmp_path / f"grid.{ending}"
    file = libpysal.io.open(str(path), "w")
    file.write(libpysal.weights.lat2W(2, 3))
    file.close()
    with pytest.raises(InputError, match=re.escape("libpysal.io.open(PATH).read()")):
        read_instance(path)
    assert cabp.read_graph(libpysal.io.open(str(path)).read()).graph.m == 7


def test_neighbours_below_a_header_are_not_taken_for_edges(read):
    text = "zone,n1,n2,n3\na,b,c,d\nb,a,c,\nc,a,b,\nd,a,,\n"
    with pytest.raises(InputError, match="put # before a header"):
        read(text)
    assert len(read("#" + text, input_format="adjlist")[1]) == 4


@pytest.mark.parametrize(
    "text",
    [
        "1 2 {a}\n2 3 {b}\n",
        "id,weight,from,to\n1,{a},x,y\n2,{b},y,z\n",
        "1 2 {{'weight': {a}}}\n2 3 {{'weight': {b}}}\n",
        "3 3 2\n1 2 {a}\n2 3 {b}\n",
        "p sp 3 2\na 1 2 {a}\na 2 3 {b}\n",
        "%%MatrixMarket matrix coordinate real symmetric\n3 3 4\n1 1 9\n2 1 {a}\n3 2 {b}\n3 1 0\n",
        ",a,b,c\na,0,{a},0\nb,{a},0,{b}\nc,0,{b},0\n",
        "3 2 1\n2 {a}\n1 {a} 3 {b}\n2 {b}\n",
        "*Vertices 3\n*Edges\n1 2 {a}\n2 3 {b}\n",
        "% sym posweighted\n1 2 {a}\n2 3 {b}\n",
        "dl n=3 format=el1\ndata:\n1 2 {a}\n2 3 {b}\n",
        "# a\nb {a}\n# b\nc {b}\n",
        "graph {{ a -- b [weight={a}]; b -- c [weight={b}] }}",
        '[{{"from": 1, "to": 2, "weight": {a}}}, {{"from": 2, "to": 3, "weight": {b}}}]',
        nx.write_graphml,
        nx.write_gexf,
        nx.write_gml,
    ],
)
def test_weights_are_told_only_if_they_differ(read, notices, text):
    for other, is_told in (5.0, False), (7.5, True):
        if callable(text):
            text(nx.Graph([(1, 2, {"weight": 5}), (2, 3, {"weight": other})]), file := io.BytesIO())
        read(file.getvalue() if callable(text) else text.format(a=5, b=other))
        assert any("weights play no part" in notice for notice in notices) == is_told


def test_only_advice_makes_python_hear_of_read_graph(tmp_path):
    path = tmp_path / "--columns.csv"
    path.write_text("Person,Friend\nAnn,Bob\nBob,Eve\n")
    with pytest.raises(InputError, match=r"in Python, pass cabp\.read_graph") as refusal:
        cabp.read_graph(path)
    assert [read_instance(path, each).graph.m for each in refusal.value.advice] == [2, 3]
    path.write_text("")
    with pytest.raises(InputError, match=r"the file is empty$"):
        cabp.read_graph(path)
