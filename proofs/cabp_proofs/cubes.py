"""A Hall refutation in parts. A cube sets some switches, and has its own lemmas and proof."""

import hashlib
import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, Self

import numpy as np

from cabp_models.cnf.formula import Formula
from cabp_models.model import Model
from cabp_proofs.bound import Bound, distrusting, require, whole
from cabp_proofs.drat import Proof, Refutation
from cabp_proofs.formulas.hall import Differences, hall_formula
from cabp_proofs.limits import limit_cubes, read_packed, unpacked
from cabp_proofs.questions import hall_system

SOURCE = "cubes"
LEMMAS, PROOF = ".lemmas.json.gz", ".drat.gz"

Cube = tuple[int, ...]
"""Switch j is on, or -j off."""


@dataclass(frozen=True)
class CubeFiles:
    """The contents of a refuted cube's two files."""

    lemmas: bytes
    proof: bytes

    @classmethod
    def read(cls, folder: Path, cube: Cube) -> Self:
        paths = (folder / (name_of(cube) + suffix) for suffix in (LEMMAS, PROOF))
        return cls(*(read_packed(path, f"its file {path.name}") for path in paths))

    def refutation(self, system: Differences, cube: Cube) -> Refutation:
        with distrusting(what := f"its file {name_of(cube)}{LEMMAS}"):
            lemmas = json.loads(unpacked(self.lemmas, what))
            formula_on = partial(hall_formula, replace(system, cube=cube), lemmas)
            formula = formula_on()
        read_proof = partial(Proof.from_packed, self.proof, formula.variables)
        return Refutation(formula, read_proof, formula_on)


@dataclass(frozen=True)
class Cover:
    """Cubes of which every setting of the switches is in one."""

    system: Differences
    cubes: list[Cube]
    merged: list[Cube]
    """Each is covered by two of `cubes` or of those before it. The last is the empty cube."""
    bound: Bound
    """This holds if all the cubes are refuted."""

    def refutations(self, certificate: Path) -> Iterator[Refutation]:
        folder = certificate / folder_of(self.system, self.bound.value + 1)
        return (CubeFiles.read(folder, cube).refutation(self.system, cube) for cube in self.cubes)

    def refutation(self) -> Refutation:
        """Refute "the switches are in none of the cubes", for an outside checker."""
        clauses, steps = (
            [-self.system.switch(np.array(cube, dtype=np.int32)) for cube in cubes]
            for cubes in (self.cubes, self.merged or [()])
        )
        variables = int(self.system.switch(self.system.switches))
        formula = Formula(variables, len(clauses), lambda: (clause[None] for clause in clauses))
        literals = np.concatenate([np.append(step, np.int32(0)) for step in steps])
        return Refutation(formula, lambda: Proof(literals, np.zeros(len(steps), dtype=bool)))


def cover_of(model: Model, cubes: Sequence[Sequence[int]], **parameters: Any) -> Cover:
    """Two cubes that differ only in the sign of their last switch cover the cube without it.

    The other parameters are those of `hall_system`.
    """
    limit_cubes(len(cubes))
    system = hall_system(model, **parameters)
    listed = [tuple(whole(j, -system.switches, system.switches) for j in cube) for cube in cubes]
    covered, waiting, merged = set(listed), list(listed), []
    require(len(covered) == len(listed), "a cube is listed twice")
    while waiting:
        cube = waiting.pop()
        require(0 not in cube, "a cube has an unknown switch")
        if cube and (*cube[:-1], -cube[-1]) in covered and cube[:-1] not in covered:
            covered.add(cube[:-1])
            waiting.append(cube[:-1])
            merged.append(cube[:-1])
    require(() in covered, "its cubes do not cover every case")
    require(len(merged) == len(listed) - 1, "it lists more cubes than its cover needs")
    witness = parameters | {"cubes": [list(cube) for cube in listed]}
    bound = Bound(parameters["k"] - 1, SOURCE, witness, host=model.host)
    return Cover(system, listed, merged, bound)


def folder_of(system: Differences, k: int) -> Path:
    """The cubes' folder within a certificate. The digest keeps different formulas apart."""
    digest = hashlib.sha256(repr(system.allowed.shape).encode())
    digest.update(system.allowed.tobytes() + system.rows.astype("<i4").tobytes())
    return Path(SOURCE, f"{k}-{digest.hexdigest()[:24]}")


def name_of(cube: Cube) -> str:
    return hashlib.sha256(json.dumps(cube).encode()).hexdigest()[:24]
