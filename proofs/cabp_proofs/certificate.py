"""A certificate: a folder with a result, the witness of its bound, and perhaps a proof."""

import gzip
import hashlib
import json
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from cabp_core.graph import Instance
from cabp_core.output import make_folder, replacing_together
from cabp_core.result import Result
from cabp_proofs.bound import Bound

INDEX, PROOF = "certificate.json", "proof.drat.gz"


def write_certificate(folder: Path, instance: Instance, result: Result, bound: Bound) -> None:
    """If it cannot be written whole, a certificate that was in the folder stays as it was."""
    index = result.to_json() | {
        "certificate_format": result.problem.format,
        "witness": bound.witness,
        # A witness numbers the vertices from 0 in this order, whatever order a file has.
        "vertex_order": instance.vertex_names,
    }
    if not result.problem.is_plain:
        index["problem_sha256"] = problem_digest(result)
    make_folder(folder)
    names = [INDEX] if bound.proof is None else [PROOF, INDEX]
    with replacing_together([folder / name for name in names]) as drafts:
        drafts[-1].write_text(json.dumps(index) + "\n", newline="")
        if bound.proof is not None:
            with (
                bound.proof.open("rb") as source,
                gzip.open(drafts[0], "wb", compresslevel=1) as target,
            ):
                shutil.copyfileobj(source, target)
    if bound.proof is None:
        (folder / PROOF).unlink(missing_ok=True)  # It belonged to the certificate just replaced.


def outranks(folder: Path, answer: Mapping[str, Any]) -> bool:
    """Whether the folder's certificate should stay, though a run has this answer, as JSON.

    It stays if the run has nothing to certify, or if it settles a question that the run left open.
    """
    try:
        stored = json.loads((folder / INDEX).read_bytes())
        if answer["status"] == "unknown":
            return bool(stored["status"] != "unknown")
        is_weaker = (stored["status"], answer["status"]) == ("optimal", "feasible")
        return is_weaker and _question(stored) == _question(answer)
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        return False


def _question(answer: Mapping[str, Any]) -> tuple[object, ...]:
    problem = answer.get("problem")
    if "distance" in answer:  # A span's number of labels is part of its answer.
        problem = {**answer["problem"], "labels": None}
    return answer["graph_sha256"], answer.get("distance"), problem


def problem_digest(result: Result) -> str:
    """It shows an edit of the problem even where the labeling and the bound would survive it."""
    stated = json.dumps([result.graph_sha256, result.problem.to_json()], sort_keys=True)
    return hashlib.sha256(stated.encode()).hexdigest()
