"""A certificate: a folder with a result, the witness of its bound, and perhaps a proof."""

import gzip
import hashlib
import json
import shutil
from pathlib import Path

from cabp_core.graph import Instance
from cabp_core.output import make_folder, replacing, write_text
from cabp_core.result import Result
from cabp_proofs.bound import Bound

INDEX, PROOF = "certificate.json", "proof.drat.gz"


def write_certificate(folder: Path, instance: Instance, result: Result, bound: Bound) -> None:
    make_folder(folder)
    if bound.proof is not None:
        with (
            replacing(folder / PROOF) as draft,
            bound.proof.open("rb") as source,
            gzip.open(draft, "wb", compresslevel=1) as target,
        ):
            shutil.copyfileobj(source, target)
    index = result.to_json() | {
        "certificate_format": result.problem.format,
        "witness": bound.witness,
        # A witness numbers the vertices from 0 in this order, whatever order a file has.
        "vertex_order": instance.vertex_names,
    }
    if not result.problem.is_plain:
        index["problem_sha256"] = problem_digest(result)
    write_text(folder / INDEX, json.dumps(index) + "\n")
    if bound.proof is None:
        (folder / PROOF).unlink(missing_ok=True)  # It belonged to the certificate just replaced.


def problem_digest(result: Result) -> str:
    """It shows an edit of the problem even where the labeling and the bound would survive it."""
    stated = json.dumps([result.graph_sha256, result.problem.to_json()], sort_keys=True)
    return hashlib.sha256(stated.encode()).hexdigest()
