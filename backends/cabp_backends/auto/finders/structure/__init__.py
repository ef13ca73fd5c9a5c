"""Labelings from a graph's structure, where swaps alone are lost: each file is one method."""

from dataclasses import dataclass
from importlib import import_module

from cabp_backends.job import Job, Reporter


@dataclass(frozen=True)
class Lazy:
    """A task of this package by name, so that the supervisor need not import numba."""

    module: str
    function: str

    def __call__(self, job: Job, report: Reporter) -> None:
        getattr(import_module(f"{__name__}.{self.module}"), self.function)(job, report)
