"""What `vary` makes of the columns, and how they are named."""

from dataclasses import replace

import numpy as np
import pytest

from cabp_compare.analysis.comparison import Comparison
from cabp_compare.plan.columns import PlannedColumn, vary_columns
from cabp_compare.plan.making import make_plan
from cabp_compare.tables.contents import value_tables
from cabp_compare.tables.spreadsheet import run_records
from cabp_compare.tables.terminal import table_lines
from cabp_core.errors import InputError
from sweeps import PATH, planned, result_of

SAT, CPSAT = PlannedColumn("sat"), PlannedColumn("cpsat")


def names_of(*results):
    return [approach.name for approach in Comparison.of(results).approaches]


def run(backend="cpsat", name=None, **settings):
    return replace(result_of(planned(backend=backend, **settings), 3), column=name)


def test_a_setting_is_varied_for_all_and_an_option_for_its_back_end():
    fixed = PlannedColumn("cpsat", {"symmetry": "paper"}, "mine")
    vary = {"symmetry": ["none", "dihedral", "none"], "cpsat:level": np.arange(2)}
    plan = make_plan([PATH], vary_columns([SAT, CPSAT, fixed], vary), {"options": {"level": 7}})
    assert [(each.label, each.settings.options["level"]) for each in plan] == [
        ("sat (symmetry=none)", 7),
        ("sat (symmetry=dihedral)", 7),
        ("cpsat (level=0, symmetry=none)", 0),
        ("cpsat (level=0, symmetry=dihedral)", 0),
        ("cpsat (level=1, symmetry=none)", 1),
        ("cpsat (level=1, symmetry=dihedral)", 1),
        ("mine (level=0)", 0),
        ("mine (level=1)", 1),
    ]
    assert sorted(names_of(*map(result_of, plan))) == sorted(each.label for each in plan)


def test_a_varied_setting_goes_over_the_papers():
    columns = vary_columns([PlannedColumn("highs")], {"search": ["linear"], "time-limit": [1, 2]})
    plan = make_plan([PATH], columns, {}, paper=True)
    found = [(each.settings.search, each.settings.time_limit) for each in plan]
    assert found == [("linear", 1), ("linear", 2)]


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({"symetry": ["none"]}, "did you mean 'symmetry'"),
        ({"level": [0, 1]}, "varied as cpsat:level"),
        ({"symmetry": ["nome"]}, "did you mean 'none'"),
        ({"symmetry": "none"}, "a list of values"),
        ({"threads": []}, "at least one value"),
        ({"polish": ["yes", "no"]}, "true and false"),
        ({"seed": [1, 2]}, "--seeds N"),
        ({"sat:engine": ["a"]}, "sat, which is not compared"),
        (
            {"cpsat:a": range(1000), "cpsat:b": range(1000)},
            "1,000,000 columns, and the limit is 64",
        ),
    ],
)
def test_what_cannot_be_varied(vary, message):
    with pytest.raises(InputError, match=message):
        vary_columns([CPSAT], vary)


def test_two_names_for_the_same_runs_are_refused():
    with pytest.raises(InputError, match="sat and mine would make the same runs"):
        make_plan([PATH], [SAT, PlannedColumn.written("mine=sat")], {})


def test_columns_of_several_commands_are_named_by_what_differs_alone():
    runs = [run(options={"level": level, "same": True}) for level in (10, 2)]
    runs += [run(options={"same": True}), run("sat"), run("sat", warm_start=True, k_range=(2, 2))]
    assert names_of(*runs) == [
        "cpsat",
        "cpsat (level=2)",
        "cpsat (level=10)",
        "sat",
        "sat (k_range=2..2, warm_start=true)",
    ]


def test_a_users_name_covers_its_settings_and_never_merges_two_back_ends():
    assert names_of(run(name="mine"), run(seed=1), run(threads=7)) == ["mine", "cpsat"]
    other = replace(run("sat", "mine"), instance="another")
    assert names_of(run(name="mine"), other) == ["mine (cpsat)", "mine (sat)"]


def test_an_option_never_takes_the_place_of_a_setting():
    runs = [run(threads=1, options={"threads": count}) for count in (3, 4)]
    records = run_records(Comparison.of(runs))
    assert [(each["column"], each["threads"], each["option:threads"]) for each in records] == [
        ("cpsat (option threads=3)", 1, 3),
        ("cpsat (option threads=4)", 1, 4),
    ]


def test_a_long_heading_has_a_line_for_each_setting():
    runs = [run(options={"linearization_level": level}, threads=level + 1) for level in (0, 1)]
    [table] = value_tables(Comparison.of(runs), every_published_column=False)
    assert [line.plain.split() for line in table_lines(table, 80)][:3] == [
        ["graph", "n", "m", "cpsat", "cpsat", "bound"],
        ["linearization_level=0", "linearization_level=1"],
        ["threads=1", "threads=2"],
    ]
