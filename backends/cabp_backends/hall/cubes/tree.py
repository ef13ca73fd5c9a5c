"""The cubes of one k, as files that several processes, and later runs, can go on from."""

import json
from collections.abc import Mapping
from itertools import product
from pathlib import Path
from typing import Any

from cabp_backends.hall.attempt import turns_for
from cabp_backends.hall.cubes.work import Refuted, Split
from cabp_core.output import make_folder, replacing, write_text
from cabp_models.model import Model
from cabp_proofs.bound import Bound
from cabp_proofs.cubes import LEMMAS, PROOF, Cube, cover_of, folder_of, name_of
from cabp_proofs.questions import hall_system

_SPLIT = ".split.json"


class CubeTree:
    """A cube is refuted once it has lemmas, split once it has a split, and otherwise open.

    Each file appears whole or not at all, and the proof comes before the lemmas.
    """

    def __init__(self, home: Path, model: Model, symmetry: Mapping[str, Any]) -> None:
        self.k, self._model = model.k, model
        self._parameters = {"k": model.k, **symmetry, "turn": turns_for(model)[0]}
        self.system = hall_system(model, **self._parameters)
        self.folder = home / folder_of(self.system, model.k)
        self._open: list[Cube] = [()]
        self._refuted: list[Cube] = []

    def open_cubes(self) -> list[Cube]:
        """The deepest first, so that parts are finished and not only split."""
        waiting, self._open = self._open, []
        while waiting:
            cube = waiting.pop()
            if self.path(cube, LEMMAS).exists() and self.path(cube, PROOF).exists():
                self._refuted.append(cube)
            elif switches := self._split_of(cube):
                waiting += (cube + signs for signs in product(*((j, -j) for j in switches)))
            else:
                self._open.append(cube)
        self._open.sort(key=lambda cube: (-len(cube), cube))
        return list(self._open)

    def save(self, cube: Cube, outcome: Refuted | Split) -> None:
        make_folder(self.folder)
        if isinstance(outcome, Split):
            write_text(self.path(cube, _SPLIT), json.dumps(outcome.switches))
            return
        for suffix, contents in (PROOF, outcome.proof), (LEMMAS, outcome.lemmas):
            with replacing(self.path(cube, suffix)) as draft:
                draft.write_bytes(contents)

    def bound(self, *, certify: bool) -> Bound:
        """Once no cube is open."""
        bound = cover_of(self._model, sorted(self._refuted), **self._parameters).bound
        return bound if certify else Bound(bound.value, bound.source, host=bound.host)

    def path(self, cube: Cube, suffix: str) -> Path:
        return (self.folder / name_of(cube)).with_suffix(suffix)

    def _split_of(self, cube: Cube) -> list[int]:
        """A file that makes no sense counts as none."""
        try:
            switches = json.loads(self.path(cube, _SPLIT).read_bytes())
            unset = set(range(1, self.system.switches + 1)).difference(map(abs, cube))
            return [j for j in dict.fromkeys(switches) if type(j) is int and j in unset]
        except (OSError, ValueError, TypeError):
            return []
