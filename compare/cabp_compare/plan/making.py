"""From graphs, back ends and settings to the runs of a comparison."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from cabp_backends.registry import backend_names, get_backend
from cabp_backends.solve import build_model
from cabp_compare.plan.columns import PlannedColumn
from cabp_compare.plan.paper import paper_settings, paper_solver
from cabp_compare.plan.runs import PlannedRun
from cabp_core.errors import InputError
from cabp_core.graph import Instance
from cabp_core.problem import PLAIN, Problem
from cabp_core.settings import OptionValue, Settings, parse_option
from cabp_instances.published import published_rows


def make_plan(
    instances: Sequence[Instance],
    columns: Sequence[PlannedColumn],
    given: Mapping[str, Any],
    seeds: int = 1,
    problem_for: Callable[[Instance], Problem] = lambda _: PLAIN,
    paper: bool = False,
    shuffled: bool = False,
) -> list[PlannedRun]:
    """Seed by seed, then graph by graph, so that a sweep cut short still has whole rows.

    A column's own settings go over those that are `given`, and those over the paper's.
    """
    solvers = {column.backend: get_backend(column.backend) for column in columns}
    distinct = {(each.name, each.sha256, problem_for(each)): each for each in instances}
    names = _names_by_content(instances)
    installed = [*backend_names(), *(column.backend.partition(":")[0] for column in columns)]
    options = Settings(**given).options
    stated = [
        {**given, **column.settings, "options": _options_of(column, options, columns, installed)}
        for column in columns
    ]
    first_seed = []
    for (_, _, problem), instance in distinct.items():
        protocol = paper_settings(instance, problem) if paper else {}
        twins = frozenset(names[instance.sha256] - {instance.name})
        row = []
        for column, own in zip(columns, stated, strict=True):
            solver, settings, variant = solvers[column.backend], Settings(**protocol | own), None
            if paper:
                variant, settings = paper_solver(
                    column.backend, solver, settings, search_is_given="search" in own
                )
            solver.check_settings(settings)
            solver.check_model(build_model(instance, settings, problem))
            row.append(
                PlannedRun(
                    instance,
                    column.backend,
                    settings,
                    twins,
                    shuffled,
                    column,
                    problem=problem,
                    variant=variant,
                )
            )
        first_seed += _without_repeats(row)
    return [
        replace(run, settings=replace(run.settings, seed=run.settings.seed + step))
        for step in range(seeds)
        for run in first_seed
    ]


def owned_options(options: Sequence[str], backends: Sequence[str]) -> list[str]:
    """The same NAME=VALUE options, with each that is for all written out for these back ends."""
    names, installed = dict.fromkeys(each.partition(":")[0] for each in backends), backend_names()
    owned = []
    for option in options:
        has_owner = parse_option(option)[0].rpartition(":")[0].partition(":")[0] in installed
        owned += [option] if has_owner else [f"{name}:{option.strip()}" for name in names]
    return owned


def _names_by_content(instances: Sequence[Instance]) -> dict[str, set[str]]:
    """The benchmark has pairs of equal graphs, and the paper gives each name a row."""
    names = defaultdict(set)
    for instance in instances:
        names[instance.sha256].add(instance.name)
        in_paper = {published.name for published in published_rows(instance.sha256)}
        if instance.name in in_paper:
            names[instance.sha256] |= in_paper
    return names


def _without_repeats(row: Sequence[PlannedRun]) -> list[PlannedRun]:
    first: dict[str, PlannedRun] = {}
    for run in row:
        if (earlier := first.setdefault(f"{run.backend} {run.key}", run)).name != run.name:
            raise InputError(
                f"the columns {earlier.label} and {run.label} would make the same runs: drop one"
            )
    return list(first.values())


def _options_of(
    column: PlannedColumn,
    given: Mapping[str, OptionValue],
    compared: Sequence[PlannedColumn],
    installed: Sequence[str],
) -> dict[str, OptionValue]:
    """An option written BACKEND:NAME goes to that back end alone, and a bare NAME to all."""
    options = {}
    for written, value in given.items():
        owner, _, name = written.rpartition(":")
        if owner.partition(":")[0] not in installed:
            options[written] = value
        elif not any(other.is_of(owner) for other in compared):
            raise InputError(f"the option {written} is for {owner}, which is not in --backends")
        elif column.is_of(owner):
            options[name] = value
    return {**options, **column.options}
