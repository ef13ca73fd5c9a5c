"""A refutation as DIMACS CNF and textual DRAT, for a checker or a solver of the reader's choice."""

from pathlib import Path

from cabp_core.output import make_folder, replacing
from cabp_models.cnf.dimacs import write_dimacs
from cabp_proofs.drat import Refutation


def export_refutation(refutation: Refutation, stem: Path, meaning: str) -> None:
    make_folder(stem.parent)
    with replacing(stem.with_suffix(".cnf")) as draft, draft.open("w", newline="") as file:
        write_dimacs(refutation.formula, file, [meaning])
    with replacing(stem.with_suffix(".drat")) as draft, draft.open("w", newline="") as file:
        file.writelines(refutation.read_proof().lines())
