"""How large a proof may be."""

import os

from cabp_core.errors import InputError

PROOF_LIMIT_VARIABLE = "CABP_PROOF_LIMIT_MB"
# Before compression. Larger proofs take seconds to store, and gigabytes to check in Python.
_DEFAULT_PROOF_LIMIT_MB = 128


def proof_limit_bytes() -> int:
    text = os.environ.get(PROOF_LIMIT_VARIABLE) or str(_DEFAULT_PROOF_LIMIT_MB)
    if not text.isdecimal():
        raise InputError(f"{PROOF_LIMIT_VARIABLE} must be a whole number of MB, not {text!r}")
    return int(text) * 2**20
