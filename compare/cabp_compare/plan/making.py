"""From graphs, back ends and settings to the runs of a comparison."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace

from cabp_backends.registry import backend_names, get_backend
from cabp_backends.solve import build_model
from cabp_compare.plan.paper import paper_solver
from cabp_compare.plan.runs import PlannedRun
from cabp_core.errors import InputError
from cabp_core.graph import Instance
from cabp_core.problem import PLAIN, Problem
from cabp_core.settings import Settings, parse_option
from cabp_instances.published import published_rows


def make_plan(
    instances: Sequence[Instance],
    backends: Sequence[str],
    settings_for: Callable[[Instance], Settings],
    seeds: int = 1,
    problem_for: Callable[[Instance], Problem] = lambda _: PLAIN,
    paper: bool = False,
    search_is_given: bool = False,
    shuffled: bool = False,
) -> list[PlannedRun]:
    """Seed by seed, then graph by graph, so that a sweep cut short still has whole rows."""
    solvers = {backend: get_backend(backend) for backend in backends}
    distinct = {(instance.name, instance.sha256): instance for instance in instances}
    names, installed = _names_by_content(instances), backend_names()
    first_seed = []
    for instance in distinct.values():
        settings, problem = settings_for(instance), problem_for(instance)
        model = build_model(instance, settings, problem)  # refuses a range of k that cannot be
        twins = frozenset(names[instance.sha256] - {instance.name})
        for backend, solver in solvers.items():
            own = _with_own_options(settings, backend, backends, installed)
            variant, own = (
                paper_solver(backend, solver, own, search_is_given=search_is_given)
                if paper
                else (None, own)
            )
            solver.check_settings(own)
            solver.check_model(model)
            first_seed.append(
                PlannedRun(
                    instance, backend, own, twins, shuffled, problem=problem, variant=variant
                )
            )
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


def _with_own_options(
    settings: Settings, backend: str, compared: Sequence[str], installed: Sequence[str]
) -> Settings:
    """An option written BACKEND:NAME goes to that back end alone, and a bare NAME to all."""
    options = {}
    for written, value in settings.options.items():
        owner, _, name = written.rpartition(":")
        if owner.partition(":")[0] not in installed:
            options[written] = value
        elif not any(_is_named(other, owner) for other in compared):
            raise InputError(f"the option {written} is for {owner}, which is not in --backends")
        elif _is_named(backend, owner):
            options[name] = value
    return replace(settings, options=options)


def _is_named(backend: str, name: str) -> bool:
    return name in (backend, backend.partition(":")[0])
