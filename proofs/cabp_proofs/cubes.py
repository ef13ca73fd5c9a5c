"""A Hall refutation in parts. A cube sets some switches, and has its own lemmas and proof."""

import gzip
import hashlib
import json
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from cabp_core.errors import VerificationError
from cabp_models.model import Model
from cabp_proofs.bound import Bound, require, whole
from cabp_proofs.drat import check_refutation
from cabp_proofs.formulas.hall import Differences, hall_formula
from cabp_proofs.questions import hall_system

SOURCE = "cubes"
LEMMAS, PROOF = ".lemmas.json.gz", ".drat.gz"

Cube = tuple[int, ...]
"""Switch j is on, or -j off."""


@dataclass(frozen=True)
class Cover:
    """Cubes of which every setting of the switches is in one."""

    system: Differences
    cubes: list[Cube]
    bound: Bound
    """What holds if all are refuted."""

    def check_proofs(self, certificate: Path) -> None:
        folder = certificate / folder_of(self.system, self.bound.value + 1)
        for cube in self.cubes:
            stem = folder / name_of(cube)
            try:
                lemmas = json.loads(gzip.decompress(stem.with_suffix(LEMMAS).read_bytes()))
            except (OSError, EOFError, zlib.error, ValueError, RecursionError):
                raise VerificationError(f"the cube {list(cube)} is missing or damaged") from None
            formula = hall_formula(replace(self.system, cube=cube), lemmas)
            check_refutation(formula, stem.with_suffix(PROOF))


def cover_of(model: Model, cubes: Sequence[Sequence[int]], **parameters: Any) -> Cover:
    """Two cubes that differ only in the sign of their last switch cover the cube without it.

    The other parameters are those of `hall_system`.
    """
    system = hall_system(model, **parameters)
    listed = [tuple(whole(j, -system.switches, system.switches) for j in cube) for cube in cubes]
    covered, waiting = set(listed), list(listed)
    while waiting:
        cube = waiting.pop()
        require(0 not in cube, "a cube has an unknown switch")
        if cube and (*cube[:-1], -cube[-1]) in covered and cube[:-1] not in covered:
            covered.add(cube[:-1])
            waiting.append(cube[:-1])
    require(() in covered, "its cubes do not cover every case")
    witness = parameters | {"cubes": [list(cube) for cube in listed]}
    return Cover(system, listed, Bound(parameters["k"] - 1, SOURCE, witness, host=model.host))


def folder_of(system: Differences, k: int) -> Path:
    """Within a certificate. The digest keeps the cubes of different formulas apart."""
    digest = hashlib.sha256(repr(system.allowed.shape).encode())
    digest.update(system.allowed.tobytes() + system.rows.astype("<i4").tobytes())
    return Path(SOURCE, f"{k}-{digest.hexdigest()[:24]}")


def name_of(cube: Cube) -> str:
    return hashlib.sha256(json.dumps(cube).encode()).hexdigest()[:24]
