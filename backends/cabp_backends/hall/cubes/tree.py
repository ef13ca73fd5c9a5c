"""The cubes of one k, as files that several processes, and later runs, can go on from."""

import json
import tempfile
from collections.abc import Mapping
from itertools import product
from pathlib import Path
from typing import Any

from cabp_backends.hall.attempt import turns_for
from cabp_backends.hall.cubes.work import SWITCHES_IN_A_SPLIT, Refuted, Split
from cabp_core.errors import CabpError
from cabp_core.output import make_folder, replacing, write_text
from cabp_models.model import Model
from cabp_proofs.bound import Bound
from cabp_proofs.cubes import LEMMAS, PROOF, Cube, CubeFiles, cover_of, folder_of, name_of
from cabp_proofs.questions import hall_system

_SPLIT = ".split.json"


class CubeTree:
    """A cube is refuted once this run has said so, split once it has a split, and otherwise open.

    The run says so by a mark in its own scratch folder. Nothing in `home` is taken on trust: any
    split is sound, and a cube whose refutation was saved there stays open until that is checked.
    """

    def __init__(self, home: Path, model: Model, symmetry: Mapping[str, Any]) -> None:
        self.k, self._model = model.k, model
        self._parameters = {"k": model.k, **symmetry, "turn": turns_for(model)[0]}
        self.system = hall_system(model, **self._parameters)
        self.folder = home / folder_of(self.system, model.k)
        self._marks = Path(tempfile.gettempdir(), "refuted", self.folder.name)
        self._open: dict[Cube, str] = {(): name_of(())}
        self._refuted: list[Cube] = []
        self.share_refuted = 0.0
        """The share of all settings of the switches that are refuted, or saved and unchecked."""

    def open_cubes(self) -> list[Cube]:
        """The deepest first, so that parts are finished and not only split.

        Saved ones come last, or runs that are too short to check them all would get no further.
        """
        marks, files = _names_in(self._marks), _names_in(self.folder)
        waiting, self._open = list(self._open.items()), {}
        while waiting:
            cube, name = waiting.pop()
            if name in marks:
                self._refuted.append(cube)
            elif name + _SPLIT in files and (switches := self._split_of(cube)):
                parts = (cube + signs for signs in product(*((j, -j) for j in switches)))
                waiting += ((part, name_of(part)) for part in parts)
            else:
                self._open[cube] = name
        unsolved = {cube for cube, name in self._open.items() if name + LEMMAS not in files}
        self.share_refuted = 1 - sum(0.5 ** len(cube) for cube in unsolved)
        return sorted(self._open, key=lambda cube: (cube not in unsolved, -len(cube), cube))

    def saved(self, cube: Cube) -> CubeFiles | None:
        try:
            return CubeFiles.read(self.folder, cube)
        except CabpError:
            return None

    def save(self, cube: Cube, outcome: Refuted | Split) -> None:
        make_folder(self.folder)
        if isinstance(outcome, Split):
            write_text(self.path(cube, _SPLIT), json.dumps(outcome.switches))
            return
        if files := outcome.files:
            for suffix, contents in (PROOF, files.proof), (LEMMAS, files.lemmas):
                with replacing(self.path(cube, suffix)) as draft:
                    draft.write_bytes(contents)
        make_folder(self._marks)
        write_text(self._marks / name_of(cube), "")

    def bound(self, *, certify: bool) -> Bound:
        """The bound that the cubes prove, once none is open."""
        bound = cover_of(self._model, sorted(self._refuted), **self._parameters).bound
        return bound if certify else Bound(bound.value, bound.source, host=bound.host)

    def path(self, cube: Cube, suffix: str) -> Path:
        return (self.folder / name_of(cube)).with_suffix(suffix)

    def _split_of(self, cube: Cube) -> list[int]:
        """A file that makes no sense counts as none."""
        try:
            switches = json.loads(self.path(cube, _SPLIT).read_bytes())
            unset = set(range(1, self.system.switches + 1)).difference(map(abs, cube))
            known = [j for j in dict.fromkeys(switches) if type(j) is int and j in unset]
        except (OSError, ValueError, TypeError, RecursionError):
            return []
        return known[:SWITCHES_IN_A_SPLIT]


def _names_in(folder: Path) -> set[str]:
    return {path.name for path in folder.iterdir()} if folder.is_dir() else set()
