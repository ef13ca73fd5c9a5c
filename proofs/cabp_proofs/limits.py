"""How much a certificate may ask of its checker. Anyone can have written it.

Each limit is tested before the memory is taken, and has a variable that replaces it.
"""

import gzip
import io
import os
import zlib
from pathlib import Path

from cabp_core.errors import InputError, VerificationError
from cabp_core.resources import free_memory
from cabp_models.model import Model

PROOF_LIMIT_VARIABLE = "CABP_PROOF_LIMIT_MB"
CLAUSE_LIMIT_VARIABLE = "CABP_CLAUSE_LIMIT"
CUBE_LIMIT_VARIABLE = "CABP_CUBE_LIMIT"

_MB = 2**20
# This is before compression. Larger proofs take seconds to store, and gigabytes to check.
_PROOF_MB = 128
# Proofs and lemmas shrink up to 11 times when they are packed, and padding 1,000 times.
_MOST_GROWTH = 50
# The largest formula of a record has 12 million.
_CLAUSES, _CLAUSES_WITH_ANY_LABELS = 20_000_000, 500_000
_CUBES = 1_000_000


def proof_limit_bytes() -> int:
    return _setting(PROOF_LIMIT_VARIABLE, _PROOF_MB) * _MB


def read_packed(path: Path, what: str) -> bytes:
    try:
        if not path.is_file():  # A device or a pipe may never end.
            raise VerificationError(f"{what} is missing")
        if path.stat().st_size > proof_limit_bytes() + _MB:
            raise _too_large(what, proof_limit_bytes())
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def unpacked(packed: bytes, what: str) -> bytes:
    plausible = min(_PROOF_MB, 1 + _MOST_GROWTH * len(packed) // _MB)
    most = _setting(PROOF_LIMIT_VARIABLE, plausible) * _MB
    contents = io.BytesIO()
    try:
        with gzip.open(io.BytesIO(packed)) as stream:
            while contents.write(stream.read(_MB)):
                if contents.tell() > most:
                    raise _too_large(what, most)
    except (OSError, EOFError, zlib.error):
        raise VerificationError(f"{what} is cut short or damaged") from None
    return contents.getvalue()


def limit_clauses(model: Model, clauses: int) -> None:
    """Spare labels cost a certificate nothing to state, so the limit falls with their share."""
    default = max(_CLAUSES_WITH_ANY_LABELS, _CLAUSES * min(model.placed, model.n) // model.n)
    if clauses > (most := _setting(CLAUSE_LIMIT_VARIABLE, default)):
        raise _refusal(f"its formula would have more than {most:,} clauses", CLAUSE_LIMIT_VARIABLE)


def limit_cubes(count: int) -> None:
    if count > (most := _setting(CUBE_LIMIT_VARIABLE, _CUBES)):
        raise _refusal(f"it has more than {most:,} cubes", CUBE_LIMIT_VARIABLE)


def limit_memory(needed: int) -> None:
    if needed > free_memory():
        raise InputError(
            f"checking this certificate needs about {needed / 2**30:,.1f} GB of memory"
        )


def _too_large(what: str, most: int) -> InputError:
    return _refusal(f"{what} unpacks to more than {most // _MB:,} MB", PROOF_LIMIT_VARIABLE)


def _refusal(reason: str, variable: str) -> InputError:
    return InputError(
        f"the certificate is too large to check: {reason}."
        f" If you trust it, set the environment variable {variable} to a higher number"
    )


def _setting(variable: str, default: int) -> int:
    text = os.environ.get(variable) or str(default)
    if not text.isdecimal():
        raise InputError(f"{variable} must be a whole number, not {text!r}")
    return int(text)
