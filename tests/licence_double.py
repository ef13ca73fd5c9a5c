"""The real Gurobi behind a licence of one seat, which refuses in Gurobi's own codes and words."""

from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

from cabp_backends.solvers.mip.gurobi import Gurobi


class OneSeatGurobi(Gurobi):
    """As with a WLS licence, a process that is killed does not give its seat back."""

    def __init__(self, variant, folder, refusal=(10009, "Request denied: use limit (1) exceeded")):
        super().__init__(variant)
        self.taken, self.log, self.refusal = folder / "seat", folder / "requests", refusal

    @contextmanager
    def one_seat(self):
        import gurobipy

        real = gurobipy.Env

        @contextmanager
        def environment(**arguments):
            with self.log.open("a") as log:
                log.write("request\n")
            try:
                self.taken.touch(exist_ok=False)
            except FileExistsError:
                raise gurobipy.GurobiError(*self.refusal) from None
            try:
                with real(**arguments) as env:
                    yield env
            finally:
                self.taken.unlink()

        with patch.object(gurobipy, "Env", environment):
            yield

    def solve(self, job, report):
        with self.one_seat():
            super().solve(job, report)

    def limitation(self):
        with self.one_seat():
            return super().limitation()


class GurobiSeatedHere(OneSeatGurobi):
    """For the registry, which passes only a variant. The seat is in the current folder."""

    knows_problems = True

    def __init__(self, variant):
        super().__init__(variant, Path.cwd())
