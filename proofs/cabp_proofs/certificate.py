"""A certificate: a folder with a result, the witness of its bound, and perhaps a proof."""

import gzip
import json
import shutil
from pathlib import Path

from cabp_core.graph import Instance
from cabp_core.output import make_folder, replacing, write_text
from cabp_core.result import Result
from cabp_proofs.bound import Bound

FORMAT = 1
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
        "certificate_format": FORMAT,
        "witness": bound.witness,
        # A witness numbers the vertices from 0 in this order, whatever order a file has.
        "vertex_order": instance.vertex_names,
    }
    write_text(folder / INDEX, json.dumps(index) + "\n")
    if bound.proof is None:
        (folder / PROOF).unlink(missing_ok=True)  # that of the certificate just replaced
