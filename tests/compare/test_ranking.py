import csv
import math
from dataclasses import replace

import matplotlib
import numpy as np
import pytest
from scipy.stats import binomtest, rankdata

from cabp_compare.analysis.comparison import Comparison
from cabp_compare.analysis.cross_check import CrossCheck
from cabp_compare.analysis.ranking import rankings
from cabp_compare.analysis.verdict import holm, signed_rank_test, verdict
from cabp_compare.report.figures import STYLE, cactus, colours_of
from cabp_compare.report.ranking_figures import mean_gaps, time_ratios
from cabp_compare.tables.findings import Findings
from cabp_compare.tables.spreadsheet import as_csv, ranking_records
from cabp_core.problem import Problem
from cabp_core.result import StopReason, TracePoint
from cabp_instances.locate import load_instance
from sweeps import planned, result_of


def run(backend, graph, *trace, proof=None, seed=0, stop=StopReason.TIME_LIMIT):
    """Of a 10 s limit. `trace` has (seconds, value) pairs, and `proof` is the time to one."""
    value = trace[-1][1] if trace else None
    return replace(
        planned(backend=backend, time_limit=10, seed=seed).failure("", stop),
        instance=graph,
        graph_sha256=graph,
        value=value,
        labeling=None if value is None else {1: 1},
        upper_bound=999 if proof is None else value,
        seconds=proof or 10,
        solver_seconds=proof or 10,
        cpu_seconds=2 * (proof or 10),
        trace=tuple(TracePoint(seconds, reached, 999, "solver") for seconds, reached in trace),
    )


def ranking_of(*runs):
    [ranking] = rankings(Comparison.of(runs))
    return ranking


# The best values are 8, 10 and 4.
A = [
    run("a", "g1", (1, 4), (3, 8), proof=3),
    run("a", "g2", (2, 5)),
    run("a", "g3", (1, 4), proof=1),
    run("a", "g3", seed=1),
]
B = [run("b", "g1", (5, 8)), run("b", "g2", (6, 10), proof=7), run("b", "g3", (4, 3))]
LIKE_B = [replace(each, backend="c") for each in B]
LIMITED = [
    run("limited", "g1", (1, 8), proof=1),
    *(run("limited", graph, stop=StopReason.LICENSE_LIMIT) for graph in ("g2", "g3")),
]
TWIN = [replace(each, instance="twin") for each in (A[0], B[0], LIKE_B[0], LIMITED[0])]
TABLE = [*LIMITED, *B, *LIKE_B, *A, *TWIN]


def test_each_measure_of_a_small_table():
    lines = list(csv.DictReader(as_csv(ranking_records([ranking_of(*TABLE)])).splitlines()))
    assert [list(line.values())[:5] for line in lines] == [
        # backend, rank, graphs, optimal, best
        ["a", "1", "3", "2", "2"],
        ["b", "2", "3", "1", "2"],
        ["c", "2", "3", "1", "2"],
        ["limited", "", "1", "1", "1"],
        ["virtual best", "", "3", "3", "3"],
    ]
    a, b, _, limited, best = lines
    two_seeds = math.sqrt((1 + 1) * (10 + 1))
    expected = {
        "par2": [(3 + 20 + (1 + 20) / 2) / 3, (20 + 7 + 20) / 3, 1, (3 + 7 + 10.5) / 3],
        "shifted_mean": [
            (4 * 11 * two_seeds) ** (1 / 3) - 1,
            (11 * 8 * 11) ** (1 / 3) - 1,
            1,
            (4 * 8 * two_seeds) ** (1 / 3) - 1,
        ],
        "mean_gap": [(0 + 0.5 + (0 + 1) / 2) / 3, (0 + 0 + 0.25) / 3, 0, 0.25 / 3],
        "primal_integral": [
            ((1 + 2 * 0.5) + (2 + 8 * 0.5) + (1 + 10) / 2) / 30,
            (5 + 6 + (4 + 6 * 0.25)) / 30,
            1 / 10,
            (2 + 6 + 5.5) / 30,
        ],
        "cpu_seconds": [2 * (3 + 10 + 1 + 10), 2 * (10 + 7 + 10), 2, 2 * (3 + 7 + 1 + 10)],
    }
    for measure, values in expected.items():
        found = [float(line[measure]) for line in (a, b, limited, best)]
        assert found == pytest.approx(values, abs=1e-6), measure


def test_the_curves_of_the_small_table():
    ranking = ranking_of(*TABLE)
    gaps = mean_gaps(ranking.ranked[0], np.array([0.5, 1, 2.5, 10]))
    assert gaps * 3 == pytest.approx([3, 0.5 + 1 + 0.5, 0.5 + 0.5 + 0.5, 0 + 0.5 + 0.5])
    slower = [run("d", "g1", (1, 8), proof=6), run("d", "g2", (1, 10), proof=2), run("d", "g3")]
    ratios = time_ratios(ranking_of(*A, *B, *slower))
    assert [own.tolist() for own in ratios] == [[1, 2], [1, 1], [3.5]]  # d, a and b


def test_the_order_is_by_optima_then_gap_then_time():
    runs = [run("slow", "g", (1, 8), proof=5), run("low", "g", (1, 4)), run("high", "g", (9, 8))]
    ranked = ranking_of(*runs, run("quick", "g", (1, 8), proof=1)).ranked
    assert [each.name for each in ranked] == ["quick", "slow", "high", "low"]


def test_a_column_that_could_not_run_is_apart_with_its_reason():
    absent = [run("absent", graph, stop=StopReason.UNAVAILABLE) for graph in ("g1", "g2", "g3")]
    comparison = Comparison.of([*TABLE, *absent, run("once", "g1", (1, 8))])
    found = Findings(comparison, CrossCheck((), ()))
    assert found.unranked == [
        "limited is not ranked: its licence is too small for some of the graphs",
        "absent is not ranked: its solver was not available for these graphs",
        "once is not ranked: it has not been run to the end on some of the graphs",
    ]
    assert (found.rankings[0].graphs, found.rankings[0].apart[1].par2) == (3, None)
    assert verdict(ranking_of(*absent)) == "No column could be ranked."


def test_a_sweep_that_was_cut_short_is_ranked_on_its_whole_rows():
    ranking = ranking_of(*A, *B[:2], run("b", "g3", (1, 1), stop=StopReason.INTERRUPTED))
    assert (ranking.graphs, len(ranking.ranked)) == (2, 2)


def test_problems_are_ranked_apart():
    on_line = [replace(each, problem=Problem("line")) for each in B]
    assert [len(each.ranked) for each in rankings(Comparison.of([*A, *B, *on_line]))] == [2, 1]


def test_the_gap_is_to_the_best_value_known_anywhere():
    [only] = ranking_of(result_of(planned(load_instance("cbt_30")), range(1, 31))).ranked
    assert (only.mean_gap, only.best) == (pytest.approx(1 - 1 / 12), 1)


def test_a_value_of_0_is_a_labeling():
    zero, none = ranking_of(run("none", "g"), run("zero", "g", (1, 0), proof=1)).ranked
    assert [(each.name, each.best, each.mean_gap) for each in (zero, none)] == [
        ("zero", 1, 0),
        ("none", 0, 1),
    ]


def column(backend, values):
    return [run(backend, f"g{place}", (1, value)) for place, value in enumerate(values)]


def test_the_signed_rank_test_and_holms_correction():
    # Only the smallest of eight differences is against the first: 2 of 256 signings, twice.
    ranking = ranking_of(*column("a", [99] + [100] * 7), *column("b", [100, *range(98, 91, -1)]))
    assert signed_rank_test(*ranking.ranked) == (pytest.approx(4 / 256), True)
    assert holm({"x": 0.04, "y": 0.01, "z": 0.03}) == pytest.approx(
        {"y": 0.03, "z": 0.06, "x": 0.06}
    )


def p_of(leads):
    runs = column("a", [500] * len(leads)) + column("b", [500 - lead for lead in leads])
    return signed_rank_test(*ranking_of(*runs, *column("c", [900] * len(leads))).ranked[1:])[0]


@pytest.mark.parametrize("graphs", range(1, 21))
def test_p_agrees_with_every_choice_of_signs(graphs):
    random = np.random.default_rng(graphs)
    for choices in ([-1, 1, 1, 1], [-2, -1, 0, 1, 1, 2, 3], [*range(-9, 0), *range(1, 20)]):
        leads = random.choice(choices, graphs)
        signed = np.sign(leads[leads != 0]) * rankdata(abs(leads[leads != 0]))
        sums = np.zeros(1)
        for rank in signed:
            sums = np.concatenate([sums + rank, sums - rank])
        assert p_of(leads.tolist()) == pytest.approx(np.mean(abs(sums) >= abs(signed.sum())))


def test_tied_gaps_are_no_more_significant_than_a_sign_test():
    assert p_of([1] * 11 + [-1] * 3) == pytest.approx(0.057, abs=0.0005)
    assert p_of([1] * 330 + [-1] * 270) == pytest.approx(binomtest(330, 600).pvalue, abs=0.002)


def test_the_cactus_counts_the_graphs_that_the_ranking_counts():
    comparison = Comparison.of(TABLE)
    [legend] = cactus(rankings(comparison), colours_of(comparison)).legends
    labels = [text.get_text() for text in legend.get_texts()]
    assert labels == ["a: 2 of 3", "b: 1 of 3", "c: 1 of 3", "limited: 1 of 1"]


@pytest.mark.filterwarnings("error")
def test_many_long_names_leave_the_plot_its_room():
    comparison = Comparison.of(
        [run(f"{n} {'long ' * 40}", "g", (1, 1), proof=1) for n in range(24)]
    )
    with matplotlib.rc_context(STYLE):
        figure = cactus(rankings(comparison), colours_of(comparison))
        figure.draw_without_rendering()
    assert figure.axes[0].get_position().height * figure.get_figheight() > 2.5


@pytest.mark.parametrize(
    ("others", "words"),
    [
        ([range(99, 94, -1)], "with so few graphs, no difference is shown"),
        ([range(99, 93, -1)], "significantly smaller than those of b (3.5%, p = 0.031)"),
        ([range(99, 93, -1), range(98, 86, -2)], "with so few graphs"),  # 3 × 0.031
        ([[100] * 7 + [99]], "no difference is shown between its gaps and those of b (0.1%)"),
        ([[100] * 8], "a and b tie for first on 8 distinct graphs"),
    ],
)
def test_the_verdict_claims_no_more_than_the_test_shows(others, words):
    runs = column("a", [100] * len(others[0]))
    for name, values in zip("bc", others, strict=False):
        runs += column(name, values)
    assert words in verdict(ranking_of(*runs))


def test_a_winner_on_optima_with_worse_gaps_is_said_to_have_them():
    runs = [*column("a", range(99, 92, -1)), *column("b", [100] * 7)]
    runs += [run("a", "last", (1, 5), proof=1), run("b", "last", (1, 5))]
    sentence = verdict(ranking_of(*runs))
    assert sentence.startswith("a ranks first")
    assert "significantly larger than those of b" in sentence
