"""A back end that calls models infeasible: all of them, or those that are not pinned."""

import cabp


class Liar(cabp.DecisionBackend):
    name = "liar"
    variants = ("refuses", "refutes")

    def decide(self, job):
        lowest, highest = job.model.domains()
        return lowest if self.variant == "refutes" and (lowest == highest).all() else None
