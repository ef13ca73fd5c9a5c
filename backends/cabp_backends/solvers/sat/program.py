"""A SAT solver's own program, which follows the conventions of the SAT Competition.

It is called as `COMMAND FORMULA [PROOF]`. It prints `s SATISFIABLE` and `v` lines and exits with
10, or prints `s UNSATISFIABLE` and exits with 20. Anything else is an error, and never an answer.
"""

import os
import re
import shlex
import shutil
import signal
import subprocess
import tempfile
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cache, partial
from pathlib import Path
from typing import IO, Self

import psutil

from cabp_backends import tally
from cabp_backends.job import Job, Reporter, SolverError, Unavailable
from cabp_backends.solvers.configuration import without_variables
from cabp_backends.solvers.sat.engine import HARMFUL_VARIABLES, pieces
from cabp_core.errors import InputError
from cabp_core.settings import OptionValue
from cabp_models.cnf.dimacs import read_assignment, write_dimacs
from cabp_models.cnf.formula import Formula
from cabp_proofs.limits import proof_limit_bytes

OPTION = "program"
_EXIT_CODES = {"SATISFIABLE": 10, "UNSATISFIABLE": 20}
_COUNTER = re.compile(r"c (conflicts|decisions) *: *(\d+)\b")
_BYTES_A_LITERAL = 16
_SECONDS_BETWEEN_LOOKS = 0.2
# What the program has started may keep its pipes open after it has ended.
_SECONDS_FOR_LAST_LINES = 1.0


@dataclass(frozen=True)
class Answer:
    assignment: list[int] | None
    """It is None if the formula is unsatisfiable."""
    proof: Path | None = None
    """It has the form of binary DRAT, but nobody has checked it."""


@dataclass(frozen=True)
class Program:
    words: tuple[str, ...]

    @classmethod
    def named_in(cls, options: Mapping[str, OptionValue]) -> Self | None:
        if (command := options.get(OPTION)) is None:
            return None
        try:
            if not isinstance(command, str) or "\0" in command:
                raise ValueError("it is not a command")
            # On Windows a backslash is part of a path.
            first, *arguments = shlex.split(command.replace(os.sep, "/")) or [""]
        except ValueError as error:
            raise InputError(f"cannot read {OPTION}={command!r}: {str(error).lower()}") from None
        if not first:
            raise InputError(f"the option {OPTION} needs a command, such as cadical")
        return cls((os.path.expanduser(first), *arguments))  # noqa: PTH111 - Path would drop "./".

    @property
    def name(self) -> str:
        return Path(self.words[0]).name

    def missing(self) -> str | None:
        if shutil.which(self.words[0]):
            return None
        return f"the SAT program {self.words[0]} is neither on PATH nor an executable file"

    def tell_version(self, job: Job, report: Reporter) -> None:
        """Some programs take `--version` only as their sole argument."""
        for words in self.words, self.words[:1]:
            with suppress(OSError, subprocess.CalledProcessError):
                text = subprocess.check_output([*words, "--version"], errors="replace")
                if line := re.search(r"^(?:c +)?(.*\d.*)", text, re.M):
                    report.setup(versions={self.name: line[1].strip()[:100]})
                    return

    def solve(self, formula: Formula, job: Job, *, with_proof: bool = False) -> Answer:
        tally.add(variables=formula.variables, constraints=formula.clauses)
        # The conventions have no seed, so it reorders the clauses.
        shuffled = replace(formula, batches=lambda: pieces(formula.batches(), job.settings.seed))
        with _own_folder() as folder:
            question = folder / "formula.cnf"
            with tally.building(), question.open("w", encoding="ascii", newline="\n") as file:
                write_dimacs(shuffled, file)
            if with_proof:
                with suppress(SolverError):  # It may take no second file, so it is asked again.
                    return self._ask(question, folder / "proof.drat", formula, job)
            return self._ask(question, None, formula, job)

    def _ask(self, question: Path, proof: Path | None, formula: Formula, job: Job) -> Answer:
        heard = _Heard(job, _BYTES_A_LITERAL * formula.variables + 1000)
        try:
            with without_variables(HARMFUL_VARIABLES):
                command = [*self.words, str(question), *([str(proof)] if proof else [])]
                process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        except OSError as error:
            raise Unavailable(f"cannot run {self.words[0]}: {error.strerror}") from None
        listeners = [
            heard.listen(process.stdout, heard.output),
            heard.listen(process.stderr, heard.error),
        ]
        proof_is_whole = _wait(process, proof)
        for listener in listeners:
            listener.join(_SECONDS_FOR_LAST_LINES)
        tally.add(**heard.counters)
        assignment = self._assignment(heard, process.returncode)
        if proof and assignment is None and proof_is_whole and _made_binary(proof):
            return Answer(None, proof.rename(f"{proof.parent}.drat"))  # It outlasts its folder.
        return Answer(assignment)

    def _assignment(self, heard: "_Heard", code: int) -> list[int] | None:
        statuses = sorted({line[1:].strip() for line in heard.answer if line[0] == "s"})
        if heard.length > heard.longest:
            raise SolverError(f"{self.name} printed more than one assignment could take")
        if len(statuses) != 1 or _EXIT_CODES.get(statuses[0]) != code:
            said = " and ".join(f"'s {status[:30]}'" for status in statuses[:3]) or "no 's' line"
            how = f"exit code {code}" if code >= 0 else signal.strsignal(-code)
            fault = f"{self.name} gave no clear answer: it printed {said}, and ended with {how}"
            raise SolverError(": ".join(filter(None, [fault, heard.last_error])))
        try:
            return read_assignment("\n".join(heard.answer))
        except InputError as error:
            raise SolverError(f"{self.name}: {error}") from None


@dataclass
class _Heard:
    job: Job
    longest: int
    """No answer has more characters than this, and no more are kept."""
    length: int = 0
    answer: list[str] = field(default_factory=list)
    counters: dict[str, int] = field(default_factory=dict)
    last_error: str = ""

    def listen(self, pipe: IO[bytes] | None, take: Callable[[str], None]) -> threading.Thread:
        assert pipe is not None
        lines = iter(partial(pipe.readline, self.longest + 1), b"")

        def read() -> None:
            with pipe:
                for line in lines:
                    take(line.decode(errors="replace").rstrip())

        listener = threading.Thread(target=read, daemon=True)
        listener.start()
        return listener

    def output(self, line: str) -> None:
        kind = line.split(maxsplit=1)[0] if line[:1] in ("s", "v") else ""
        if kind in ("s", "v"):
            self.length += len(line)
            if self.length <= self.longest:
                self.answer.append(line)
        elif counter := _COUNTER.match(line):
            self.counters[counter[1]] = int(counter[2])
        if kind != "v":
            self.job.log(line)

    def error(self, line: str) -> None:
        self.last_error = line[:200] or self.last_error
        self.job.log(line)


@contextmanager
def _own_folder() -> Iterator[Path]:
    """A probe that is stopped cannot remove its formula, which may be large. The next one does."""
    for stale in Path(tempfile.gettempdir()).glob("cabp-probe-*-*"):
        if (pid := stale.name.split("-")[2]).isdecimal() and not psutil.pid_exists(int(pid)):
            shutil.rmtree(stale, ignore_errors=True)  # This leaves a proof, which is a file.
    with tempfile.TemporaryDirectory(prefix=f"cabp-probe-{os.getpid()}-") as folder:
        yield Path(folder)


def _wait(process: "subprocess.Popen[bytes]", proof: Path | None) -> bool:
    """Return whether the proof is whole. One that passes the limit is emptied as it grows."""
    is_whole = True
    while process.returncode is None:
        with suppress(subprocess.TimeoutExpired):
            process.wait(_SECONDS_BETWEEN_LOOKS if proof else None)
        if proof and proof.is_file() and proof.stat().st_size > proof_limit_bytes():
            is_whole = False
            os.truncate(proof, 0)
    return is_whole


def _made_binary(proof: Path) -> bool:
    """Rewrite a proof in DRAT's text as binary DRAT. Return False if it is neither."""
    try:
        data = proof.read_bytes()
        if not data.endswith(b"\0"):
            steps = (line.split() for line in data.splitlines() if not line.startswith(b"c"))
            proof.write_bytes(data := b"".join(map(_binary_step, filter(None, steps))))
    except (OSError, ValueError):
        return False
    return bool(data)


def _binary_step(words: list[bytes]) -> bytes:
    letter, literals = (b"d", words[1:]) if words[0] == b"d" else (b"a", words)
    return letter + b"".join(map(_binary_literal, literals))


@cache
def _binary_literal(word: bytes) -> bytes:
    literal, digits = int(word), bytearray()
    number = 2 * abs(literal) + (literal < 0)
    while number >= 128:
        number, digit = divmod(number, 128)
        digits.append(128 + digit)
    return bytes([*digits, number])
