"""Handing a formula and its compressed binary DRAT proof to a checker that we did not write."""

import gc
import gzip
import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import psutil

from cabp_core.errors import InputError, VerificationError
from cabp_models.cnf.formula import Formula
from cabp_proofs.bound import require

_ADD, _DELETE = b"ad"
_SEVEN_BITS = 0x7F
_LONGEST_NUMBER = 5  # bytes
_BYTES_TO_CHECK_A_CLAUSE = 300


def check_refutation(formula: Formula, proof: Path) -> None:
    """Raises `VerificationError` unless dratify accepts the proof."""
    try:
        binary = gzip.decompress(proof.read_bytes())
    except FileNotFoundError:
        raise VerificationError(f"its proof, {proof.name}, is missing") from None
    except (OSError, EOFError, zlib.error):
        raise VerificationError(f"its proof, {proof.name}, is cut short or damaged") from None
    needed = _BYTES_TO_CHECK_A_CLAUSE * formula.clauses
    if needed > psutil.virtual_memory().available:
        raise InputError(
            f"checking this certificate needs about {needed / 2**30:,.0f} GB of memory"
        )
    steps = as_text(binary, formula.variables)
    require(_dratify_accepts(formula, steps), "dratify rejects its proof")


def as_text(binary: bytes, variables: int) -> str:
    """A step is the letter a or d, then literals as base-128 numbers 2v + sign, then 0."""
    data = np.frombuffer(binary, dtype=np.uint8)
    require(len(data) and data[-1] == 0, "its proof is cut short")
    lasts = np.flatnonzero(data <= _SEVEN_BITS)
    lengths = np.diff(lasts, prepend=-1)
    require(lengths.max() <= _LONGEST_NUMBER, "its proof is not binary DRAT")
    numbers = data[lasts].astype(np.int64)
    for back in range(1, lengths.max()):
        longer = lengths > back
        numbers[longer] = numbers[longer] << 7 | data[lasts[longer] - back] & _SEVEN_BITS
    require(numbers.max() >> 1 <= max(variables, _DELETE), "its proof has an unknown variable")
    ends = np.flatnonzero(numbers == 0).tolist()
    literals = np.where(numbers & 1, -(numbers >> 1), numbers >> 1)
    text = io.StringIO()
    for start, end in zip([0, *(end + 1 for end in ends)], ends, strict=False):
        require(numbers[start] in (_ADD, _DELETE), "its proof is not binary DRAT")
        text.write("d " if numbers[start] == _DELETE else "")
        text.write(" ".join(map(str, literals[start + 1 : end + 1].tolist())) + "\n")
    return text.getvalue()


def _dratify_accepts(formula: Formula, steps: str) -> bool:
    try:
        import dratify
    except ImportError:
        raise InputError(
            "checking a DRAT proof needs cabp's [proof] extra:"
            ' pip install dratify==0.1.10, and for speed (not on Windows) "cdclkit[native]==0.1.7"'
        ) from None
    with suppress(ImportError):
        import cdclkit  # noqa: F401 - registers the compiled checker
    numbers = [*range(1, formula.variables + 1), *range(-formula.variables, 0)]
    theirs = np.array([-1, *map(dratify.from_dimacs, numbers)], dtype=object)
    cnf = dratify.CNF(formula.variables)
    with _without_garbage_collection():
        for batch in formula.batches():
            cnf.extend(theirs[batch].tolist())
        # dratify 0.1.10 keeps a literal after its reason is deleted, and a RAT step can then refute
        # anything. Unit propagation alone stays sound, and our proofs need no more.
        return bool(dratify.check_proof(cnf, steps, check_rat=False).ok)


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """It would go through the millions of clauses again and again."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()
