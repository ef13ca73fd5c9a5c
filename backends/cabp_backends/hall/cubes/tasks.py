"""The tasks that work through cubes: in a worker of the run, or on a Dask cluster."""

import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

from cabp_backends.hall.cubes import work
from cabp_backends.hall.cubes.tree import CubeTree
from cabp_backends.hall.symmetry import symmetry_parameters
from cabp_backends.job import Job, Reporter, SolverError
from cabp_backends.supervisor.dask import connect, version_fault
from cabp_core.errors import InputError
from cabp_core.output import make_folder
from cabp_proofs.cubes import SOURCE, Cube

_SECONDS_BETWEEN_LOOKS = 0.2
# Cubes handed to a cluster for each of its threads. More keeps it busy while this task is paused.
_CUBES_A_THREAD = 2


def refute_cubes(job: Job, report: Reporter, *, certificate: Path | None) -> None:
    """Any number of these share the cubes, by locks that die with their holder."""
    from filelock import FileLock, Timeout

    progress = _Progress(job, report, certificate)
    for tree, cubes in progress:
        make_folder(tree.folder)
        for cube in cubes:
            with suppress(Timeout), FileLock(tree.path(cube, ".lock"), timeout=0):
                if cube in tree.open_cubes():
                    progress.finish(cube, work.work_on(progress.work_for(cube)))
                break
        else:
            time.sleep(_SECONDS_BETWEEN_LOOKS)


def refute_cubes_on_dask(
    job: Job, report: Reporter, *, certificate: Path | None, scheduler: str
) -> None:
    """Only this task writes files, so the cluster's workers need no shared disk."""
    progress = _Progress(job, report, certificate)
    try:
        client = connect(scheduler)
    except InputError as error:  # the run can go on without it
        raise SolverError(str(error)) from None
    fault_of = cache(partial(version_fault, client))  # workers may join at any time
    running: dict[tuple[int, Cube], tuple[Any, set[str]]] = {}  # each future, and its workers
    with client:
        for tree, cubes in progress:
            threads = {each: n for each, n in client.nthreads().items() if not fault_of(each)}
            for key, (future, workers) in list(running.items()):
                # A task that is tied to workers which have all gone would wait for ever.
                if key[0] != tree.k or not (future.done() or workers & threads.keys()):
                    del running[key]
            room = _CUBES_A_THREAD * sum(threads.values()) - len(running)
            for cube in [cube for cube in cubes if (tree.k, cube) not in running][: max(0, room)]:
                task = progress.work_for(cube)
                future = client.submit(work.work_on, task, pure=False, workers=list(threads))
                running[tree.k, cube] = future, set(threads)
            done = [key for key, (future, _) in running.items() if future.done()]
            for key in done:
                progress.finish(key[1], running.pop(key)[0].result())
            time.sleep(0 if done else _SECONDS_BETWEEN_LOOKS)


def has_cubes(certificate: Path | None) -> bool:
    return certificate is not None and (certificate / SOURCE).is_dir()


class _Progress:
    """Follows the run to the k that is worth refuting, and reports what the cubes show."""

    def __init__(self, job: Job, report: Reporter, certificate: Path | None) -> None:
        self._model, self._report, self._certify = job.model, report, certificate is not None
        self._home = certificate or Path(tempfile.gettempdir())  # the run's own
        self._seed = job.settings.seed
        self._symmetry = symmetry_parameters(job.model)
        self._lowest, self._highest = job.model.lowest_k, job.model.highest_k

    def __iter__(self) -> Iterator[tuple[CubeTree, list[Cube]]]:
        while still_open := self._still_open():
            self._tree = tree = self._choose(still_open)
            while tree.k in self._still_open():
                cubes = tree.open_cubes()
                self._report.cases_refuted(tree.share_refuted)
                if cubes:
                    yield tree, cubes
                else:
                    self._highest = tree.k - 1
                    self._report.bound(tree.bound(certify=self._certify))

    def work_for(self, cube: Cube) -> work.Work:
        system, saved = self._tree.system, self._tree.saved(cube)
        return work.Work(system, cube, saved, self._certify, self._seed, work.CONFLICTS)

    def finish(self, cube: Cube, outcome: work.Outcome) -> None:
        if isinstance(outcome, work.Refuted | work.Split):
            self._tree.save(cube, outcome)
        else:
            self._lowest = max(self._lowest, self._tree.k + 1)
            self._report.labeling(outcome, SOURCE)

    def _still_open(self) -> range:
        standing = self._report.standing()
        lowest = max(self._lowest, standing.value + 1)
        return range(lowest, min(self._highest, standing.upper_bound) + 1)

    def _choose(self, still_open: range) -> CubeTree:
        """The lowest k that was begun, perhaps by an earlier run, or else the highest."""
        begun = {folder.name.partition("-")[0] for folder in self._home.glob(f"{SOURCE}/*")}
        for k in sorted(int(name) for name in begun if name.isdecimal()):
            if k in still_open and (tree := self._tree_at(k)).folder.exists():
                return tree
        return self._tree_at(still_open[-1])

    def _tree_at(self, k: int) -> CubeTree:
        return CubeTree(self._home, self._model.at(k), self._symmetry)
