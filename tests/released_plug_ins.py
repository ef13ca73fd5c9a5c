"""Plug-ins that are right for the plain problem, and know of no other."""

import cabp


class UsesLowering(cabp.DecisionBackend):
    name = "uses-lowering"

    def decide(self, job):
        from pysat.solvers import Glucose4

        with Glucose4() as solver:
            for batch in cabp.lower_to_cnf(job.model).batches():
                solver.append_formula(batch.tolist())
            return cabp.decode(job.model.n, solver.get_model()) if solver.solve() else None


class ReadsEdges(cabp.DecisionBackend):
    name = "reads-edges"

    def intervals(self, model):
        return [1] * model.n, [model.n] * model.n

    def decide(self, job):
        n, k, edges = job.model.graph.n, job.model.k, job.model.graph.edges.tolist()
        lowest, highest = self.intervals(job.model)
        order = sorted(range(n), key=lambda v: highest[v] - lowest[v])

        def extend(labels):
            if not all(
                k <= abs(labels[u] - labels[v]) <= n - k for u, v in edges if {u, v} <= {*labels}
            ):
                return None
            if len(labels) == n:
                return [labels[v] for v in range(n)]
            v = order[len(labels)]
            free = sorted({*range(lowest[v], highest[v] + 1)} - {*labels.values()})
            return next(filter(None, (extend(labels | {v: label}) for label in free)), None)

        return extend({}) if k <= n // 2 else None


class ReadsIntervals(ReadsEdges):
    name = "reads-intervals"

    def intervals(self, model):
        return model.domains()


class OwnSymmetry(ReadsEdges):
    name = "own-symmetry"

    def intervals(self, model):
        return [1] * model.n, [1] + [model.n] * (model.n - 1)


class OwnDriver(ReadsEdges):
    name = "own-driver"

    def drive(self, run):
        return super().drive(run)
