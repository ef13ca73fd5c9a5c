"""How a finder hands its labelings to the run."""

import numpy as np

from cabp_backends.auto.finders.arena import Arena
from cabp_backends.job import Job, Reporter
from cabp_core.graph import Ints


class Offers:
    """A finder's way to the run. Those with other numbers follow other random streams."""

    def __init__(self, job: Job, report: Reporter, source: str, number: int = 0) -> None:
        self.arena = Arena(job.model)
        self.rng = np.random.default_rng([job.settings.seed, number])
        self._report, self._source, self.lowest_k = report, source, job.model.lowest_k

    def exact(self, position: Ints) -> None:
        if self.arena.value(position) >= self.lowest_k:
            self._report.labeling(position + 1, self._source)

    def fitted(self, position: Ints) -> Ints:
        """Offer positions that were made for the plain problem."""
        self.exact(position := self.arena.fit(position, self.rng))
        return position
