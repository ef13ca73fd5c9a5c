"""The `sat` back end on a user's encoding: the same engine, the same search, and no proof."""

import copy

from cabp_backends.solvers.sat.backend import Sat
from cabp_backends.supervisor.run import Ending, Run
from cabp_core.errors import InputError
from cabp_core.features import Feature, listed_in
from cabp_core.settings import Settings
from cabp_models.cnf.encoding import Encoding
from cabp_models.cnf.encodings import ENCODINGS
from cabp_models.model import Model


class OwnEncoding(Sat):
    writes_proofs = False

    def __init__(self, name: str, encoding: Encoding) -> None:
        if name in self.variants:
            raise InputError(f"sat:{name} is one of our encodings: give yours another `name`")
        if encoding.extends not in (None, *ENCODINGS):
            raise InputError(f"the encoding {name} can extend only one of {', '.join(ENCODINGS)}")
        self.variant, self.encoding, self._own = name, encoding, encoding
        self.problem_features = listed_in(encoding.problem_features)

    def for_pins(self) -> "OwnEncoding":
        """Pins are unit clauses of ours, and whether they are accepted proves no bound."""
        encoding = copy.copy(self._own)
        encoding.problem_features = self.problem_features | {Feature.ALLOWED_LABELS}
        return OwnEncoding(self.variant, encoding)

    def vouches_for_proofs(self, settings: Settings) -> bool:
        return True  # It asks for none.

    def _search(self, run: Run, *, with_proof: bool) -> Ending:
        """A checker could not rebuild the formula, so a proof of it would show nothing."""
        return super()._search(run, with_proof=False)

    def megabytes_needed(self, model: Model) -> float:
        """A user's code may hang, so it never runs here. Probes are timed as the ladder's are."""
        return Sat(self._own.extends).megabytes_needed(model)
