from dataclasses import replace

import numpy as np
import pytest

from cabp_compare.analysis.comparison import Comparison, Row, published_outcomes
from cabp_compare.analysis.cross_check import cross_check
from cabp_compare.analysis.scores import BEST, NEW, OPTIMAL, SOLVED
from cabp_compare.tables.contents import value_tables
from cabp_compare.tables.notes import notes
from cabp_core.problem import Problem
from cabp_core.result import StopReason
from cabp_instances.catalogue import entries
from cabp_instances.locate import load_instance
from cabp_instances.published import all_published
from sweeps import PATH, planned, result_of

MESH = load_instance("3dmesh_2_2_3")  # the paper proves 4
MESH_OPTIMUM = [1, 7, 8, 2, 9, 3, 4, 10, 5, 11, 12, 6]


def paper_counts(dataset, in_table=lambda approach: True):
    """#Solved, #Best, #Optimal and #New of the paper's own columns."""
    rows = []
    for graph in all_published():
        outcomes = {a: o for a, o in published_outcomes(graph).items() if in_table(a)}
        if graph.dataset == dataset:
            rows.append(Row(graph.name, "", 0, 0, dataset, graph, outcomes))
    widest = max(len(row.outcomes) for row in rows)
    rows = [row for row in rows if len(row.outcomes) == widest]
    scores = (SOLVED, BEST, OPTIMAL, NEW)
    counts = ([score.count(a, rows) for a in rows[0].outcomes] for score in scores)
    return [" ".join("-" if count is None else str(count) for count in line) for line in counts]


def test_the_papers_harwell_boeing_rows_at_150_seconds():
    assert paper_counts("harwell-boeing", lambda approach: approach.published_limit == 150) == [
        "24 24 24 24 24 12 15 23",
        "2 1 0 1 12 8 8 20",
        "0 0 0 0 11 8 8 14",
        "- - - - 4 0 0 8",
    ]


def test_the_papers_harwell_boeing_rows_at_1800_seconds():
    def in_table(approach):
        earlier = approach.metaheuristic or approach.name == "SAT-CAB"
        return earlier or approach.published_limit == 1800

    assert paper_counts("harwell-boeing", in_table) == [
        "10 10 10 10 9 10 6 8 10",
        "2 0 0 0 1 1 0 0 8",
        "0 0 0 0 0 0 0 0 2",
        "- - - - 6 4 0 0 8",  # the paper prints 3 for CPLEX CP, but its cells give 4
    ]


@pytest.mark.parametrize(
    ("dataset", "rows"),
    {
        "random": "40 40 40 40/12 0 3 40/2 0 0 8/- - - -",
        "mesh3d": "20 20 20 20 7 10 8/15 1 2 4 2 2 5/0 0 0 2 2 2 3/- - - 0 0 0 2",
        "double-star": "20 20 20 20 20 20 20/0 0 0 0 20 20 3/0 0 0 0 20 20 3/- - - 0 0 0 0",
        "hypercube": "7 7 7 7 5 5 5/7 3 5 2 2 2 3/0 0 0 0 0 0 0/- - - 0 0 0 0",
        "caterpillar": "40 40 40 40 40 40 40/2 4 20 26 11 13 20/0 0 0 16 11 13 16/- - - 4 0 0 0",
        "cbt": "24 24 24 24 24 24 24/0 0 12 0 12 6 11/0 0 0 0 12 6 11/- - - 0 0 0 0",
    }.items(),
)
def test_the_papers_other_tables(dataset, rows):
    assert paper_counts(dataset) == rows.split("/")


def table_of(*results):
    [table] = value_tables(Comparison.of(results), every_published_column=True)
    lines = [*table.rows, *table.totals]
    return table, {line[0].text: [cell.text + cell.tail for cell in line[3:]] for line in lines}


def test_published_columns_are_marked_and_a_proof_breaks_a_tie():
    table, text = table_of(
        result_of(planned(MESH, "sat"), MESH_OPTIMUM, bound=4),
        result_of(planned(MESH, "cpsat"), MESH_OPTIMUM),
    )
    assert text["3dmesh_2_2_3"] == ["4*", "4", "4", "4", "4", "4", "4", "4*", "4*", "4*", "4*"]
    assert text["#Best"] == ["1", "0", "", "", "0", "0", "0", "1", "1", "1", "1"]
    assert {(column.group, column.subtitle) for column in table.columns[7:]} == {
        ("published", "150 s")
    }


def test_a_theorems_value_is_shown_and_counted_but_bounds_nothing():
    cycle = load_instance("cycle_51")
    best = np.arange(51) * 25 % 51 + 1
    table, text = table_of(
        result_of(planned(cycle), best), result_of(planned(cycle, "cpsat"), np.arange(1, 52))
    )
    titles = [column.title for column in table.columns[6:]]
    assert titles == ["MACAB", "HABC-CAB", "MS-GVNS", "theorem"]
    assert (text["cycle_51"][-1], text["#Theorem"][:2]) == ("25", ["1", "0"])
    torus = load_instance("torus_4")
    assert table_of(result_of(planned(torus), np.arange(1, 17)))[1]["torus_4"][:2] == ["1", "8"]


def test_a_namesake_of_a_published_graph_gets_no_published_values():
    table, _ = table_of(result_of(planned(replace(PATH, name="ash85")), 2))
    assert "published" not in dict(table.groups)


def test_seeds_give_best_median_and_range():
    _, text = table_of(*(result_of(planned(seed=s), v) for s, v in enumerate([1, 3, 2, None])))
    assert text["path"] == ["3* (1.5, 0–3)", "3"]


def test_other_settings_are_another_column_unless_the_graph_differs_too():
    short, long = result_of(planned(time_limit=5), 1), result_of(planned(time_limit=60), 2)
    assert [a.name for a in Comparison.of([short, long]).approaches] == ["sat (5 s)", "sat (60 s)"]
    table, _ = table_of(short, result_of(planned(MESH, time_limit=60)))
    assert (table.columns[3].title, table.columns[3].subtitle) == ("sat", "5–60 s")


def test_two_graphs_of_one_name_are_two_rows():
    results = [result_of(planned(graph)) for graph in (PATH, replace(MESH, name="path"))]
    assert len({row.name for row in Comparison.of(results).rows}) == 2


def test_a_limited_back_end_is_a_cell_and_one_line_of_advice():
    runs = [planned(graph, "gurobi") for graph in (PATH, MESH)]
    results = [result_of(run, stop=StopReason.LICENSE_LIMIT) for run in runs]
    assert table_of(*results)[1]["path"][0] == "licence"
    [note] = notes(Comparison.of(results), [])
    assert str(note) == "gurobi, 2 runs too large for its licence: 3dmesh_2_2_3, path. a message"


def test_advice_gives_the_size_that_each_graph_needs():
    results = [
        planned(graph, "gurobi").failure(
            f"{graph.graph.n**2} variables are too many: buy one", StopReason.LICENSE_LIMIT
        )
        for graph in (PATH, MESH)
    ]
    [note] = notes(Comparison.of(results), [])
    assert note.details == [
        "3dmesh_2_2_3: 144 variables are too many: buy one",
        "path: 49 variables are too many: buy one",
    ]


def test_a_column_that_mixes_variants_says_so():
    results = [
        replace(result_of(planned(graph, "highs")), variant=variant)
        for graph, variant in ((PATH, "compact"), (MESH, "window"))
    ]
    [note] = notes(Comparison.of(results), [])
    assert note.subject == "highs mixes variants, window on 1 graph and compact on 1 graph"
    assert table_of(*results)[0].columns[3].subtitle == "10 s, 2 variants"


def test_a_proofs_time_is_shown_without_start_up():
    table, _ = table_of(replace(result_of(planned(), 3, seconds=9), solver_seconds=0.25))
    assert table.rows[0][3].time == "0.25 s"


def test_problems_are_never_mixed():
    on_cycle = result_of(planned(MESH), MESH_OPTIMUM, bound=4)
    on_line = replace(
        on_cycle, problem=Problem("line"), value=4, upper_bound=11, stop_reason="time_limit"
    )
    spare = replace(on_line, problem=Problem(labels=20), upper_bound=10)
    comparison = Comparison.of([on_cycle, on_line, spare])
    assert [(row.upper_bound, bool(row.published)) for row in comparison.rows] == [
        (4, True),
        (11, False),
        (10, False),
    ]
    assert len(comparison.approaches) == len(comparison.families()) == 3


def test_the_line_has_its_own_published_values_and_marks_second_hand_ones():
    run = replace(planned(), problem=Problem("line"))
    results = [
        replace(result_of(run), instance=name, graph_sha256=entries()[name].graph_sha256)
        for name in ("ibm32", "can__445")
    ]
    _, text = table_of(*results)
    assert (text["ibm32"][-2], text["can__445"][-2:]) == ("9*", ["90?", "106"])


def contradictions(instance, *results):
    return cross_check(results, lambda *_: instance).contradictions


def test_results_that_agree_pass():
    assert not contradictions(PATH, result_of(planned(), 3), result_of(planned(seed=1), 2))


def test_a_value_above_anothers_bound_is_a_contradiction():
    results = result_of(planned(), 3), result_of(planned(backend="cpsat"), 2, bound=2)
    assert contradictions(PATH, *results) == ("path: sat reaches 3, but cpsat proves at most 2",)


def test_the_paper_is_held_against_bounds_and_values():
    too_low = result_of(planned(MESH), np.arange(1, 13), bound=3)
    assert "the paper reaches 4, but sat proves at most 3" in contradictions(MESH, too_low)[0]
    too_high = replace(result_of(planned(MESH), MESH_OPTIMUM), value=5)
    assert contradictions(MESH, too_high) == (
        "3dmesh_2_2_3: sat claims 5, but its labeling has value 4",
        "3dmesh_2_2_3: sat reaches 5, but the paper proves at most 4",
    )


def test_a_graph_that_is_not_stored_is_named_as_unchecked():
    assert cross_check([result_of(planned(), 3)], lambda *_: None).unchecked == ("path",)
