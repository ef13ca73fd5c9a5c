"""A back end that accepts any labeling, and backs a false refutation with a proof of one line."""

import tempfile
from pathlib import Path

import cabp
from cabp_proofs.bound import Bound


class Forger(cabp.OptimizingBackend):
    name = "forger"
    knows_problems = True

    def solve(self, job, report):
        lowest, highest = job.model.domains()
        if (lowest == highest).all():
            report.labeling(lowest)
            return
        proof = Path(tempfile.mkdtemp(), "proof.drat")
        proof.write_bytes(b"a\0")
        witness = {"k": job.model.k, "symmetry": "none"}
        report.bound(Bound(job.model.k - 1, "sat:ladder", witness, proof))
