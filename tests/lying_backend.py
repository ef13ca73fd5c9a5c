"""A back end that calls models infeasible: all of them, or as `refutes` the unpinned ones."""

import cabp


class Liar(cabp.DecisionBackend):
    name = "liar"
    variants = ("refuses", "refutes", "always")

    @property
    def knows_problems(self):
        return self.variant != "always"

    def decide(self, job):
        lowest, highest = job.model.domains()
        return lowest if self.variant == "refutes" and (lowest == highest).all() else None
