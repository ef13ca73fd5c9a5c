"""A Hall refutation in parts. A cube sets some switches, and has its own lemmas and proof."""

import hashlib
import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, Self

import numpy as np

from cabp_core.errors import VerificationError
from cabp_models.cnf.formula import Formula
from cabp_models.model import Model
from cabp_proofs.bound import Bound, distrusting, require, whole
from cabp_proofs.drat import Proof
from cabp_proofs.formulas.hall import Differences, hall_formula
from cabp_proofs.limits import limit_clauses, limit_cubes, read_packed, unpacked
from cabp_proofs.questions import hall_system
from cabp_proofs.refutation import Refutation

SOURCE = "cubes"
LEMMAS, PROOF = ".lemmas.json.gz", ".drat.gz"
# A cube's check takes about this much memory for each byte of its files.
_BYTES_FOR_A_PACKED_BYTE = 120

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
class CubePart:
    """One cube, with all that its check needs."""

    number: int
    """Its place in the witness, from 1."""
    model: Model
    system: Differences
    cube: Cube
    files: CubeFiles

    @property
    def name(self) -> str:
        return f"cube {self.number}"

    @property
    def memory(self) -> int:
        return _BYTES_FOR_A_PACKED_BYTE * (len(self.files.lemmas) + len(self.files.proof))

    def refutation(self) -> Refutation:
        refutation = self.files.refutation(self.system, self.cube)
        limit_clauses(self.model, refutation.formula.clauses)
        return refutation

    def check(self) -> None:
        try:
            self.refutation().check()
        except VerificationError as error:
            raise VerificationError(f"in {self.name}, {error}") from None


@dataclass(frozen=True)
class Cover:
    """Cubes of which every setting of the switches is in one."""

    model: Model
    system: Differences
    cubes: list[Cube]
    merged: list[Cube]
    """Each is covered by two of `cubes` or of those before it. The last is the empty cube."""
    bound: Bound
    """This holds if all the cubes are refuted."""

    def parts(self, certificate: Path) -> Iterator[CubePart]:
        """The largest come first, so that no core is left with one at the end."""
        folder = certificate / folder_of(self.system, self.bound.value + 1)
        sizes = {cube: _size_of(folder / (name_of(cube) + PROOF)) for cube in self.cubes}
        for number, cube in sorted(enumerate(self.cubes, 1), key=lambda each: -sizes[each[1]]):
            yield CubePart(number, self.model, self.system, cube, CubeFiles.read(folder, cube))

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
    return Cover(model, system, listed, merged, bound)


def folder_of(system: Differences, k: int) -> Path:
    """The cubes' folder within a certificate. The digest keeps different formulas apart."""
    digest = hashlib.sha256(repr(system.allowed.shape).encode())
    digest.update(system.allowed.tobytes() + system.rows.astype("<i4").tobytes())
    return Path(SOURCE, f"{k}-{digest.hexdigest()[:24]}")


def _size_of(path: Path) -> float:
    """A file that cannot be read counts as the largest, so that the check fails at once."""
    try:
        return path.stat().st_size
    except OSError:
        return math.inf


def name_of(cube: Cube) -> str:
    return hashlib.sha256(json.dumps(cube).encode()).hexdigest()[:24]
