"""A refusal advises only the options that have been tried, and says what each of them gives."""

import shlex
from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict
from itertools import islice
from typing import NamedTuple

from cabp_core.errors import InputError
from cabp_core.graph import Instance
from cabp_instances.formats.listing import size_of
from cabp_instances.formats.options import ReadingError, ReadingOptions

_MOST_TRIALS = 8
"""So many readings are tried. More settle more doubts at once, and refuse slower."""
_MEANINGS = {
    "benchmark": "a size above edges",
    "edgelist": "an edge list as it stands",
    "edgelist-header": "a header",
    "edgelist-noheader": "an edge",
    "matrix": "a matrix",
    "metis": "each vertex's neighbours in turn",
    "adjlist": "a vertex and its neighbours a line",
    "sif": "a relation between the vertices",
    "lgl": "neighbours below '# vertex'",
    "tgf": "nodes above edges",
}


class Outcome(NamedTuple):
    """What a trial gave. It has no graph where the options only take back a flag, untried."""

    instance: Instance | None = None
    extent: str = ""
    """These words say which part of the input was read, unless all was."""


Attempt = Callable[[ReadingOptions, frozenset[str]], Outcome]
"""It reads with some options, which answer the given refusals, and raises where a guess would."""


def with_tried_advice(
    error: ReadingError, given: ReadingOptions, attempt: Attempt, *, in_python: bool = False
) -> ReadingError:
    """The refusal as the user gets it. Of several ways to one graph, it names the shortest."""
    passed: dict[object, tuple[ReadingOptions, Outcome]] = {}
    failures: dict[str, None] = {}
    for options, outcome in islice(_trials(error, given, attempt, frozenset()), _MOST_TRIALS):
        if isinstance(outcome, InputError):
            failures[str(outcome)] = None
        else:
            graph = _identity(outcome.instance)
            earlier, _ = passed.setdefault(graph, (options, outcome))
            if len(changes(given, options)) < len(changes(given, earlier)):
                passed[graph] = options, outcome
    message = str(error)
    if passed:
        message = _followed_by(message, _cures(given, passed.values(), in_python))
    # Each format fails in its own way on a file of another, which says nothing about the file.
    elif failures and (len(failures) == 1 or not any(e.input_format for e in error.advice)):
        failure = next(iter(failures))
        name = message.partition(": ")[0].partition(", line ")[0]
        cause = failure.removeprefix(name).lstrip(",: ")
        if cause not in message:
            message = _followed_by(message, f"another reading fails too: {cause}")
    return ReadingError(message, [options for options, _ in passed.values()])


def taking_back(error: ReadingError, given: ReadingOptions) -> ReadingError:
    """The refusal of a flag that an input has no use for, where no other reading is in question."""
    return with_tried_advice(error, given, lambda *_: Outcome())


def changes(given: ReadingOptions, advised: ReadingOptions) -> dict[str, object]:
    return {key: value for key, value in asdict(advised).items() if value != getattr(given, key)}


def _trials(
    error: ReadingError, given: ReadingOptions, attempt: Attempt, settled: frozenset[str]
) -> Iterator[tuple[ReadingOptions, Outcome | InputError]]:
    """An answer may lead to a question about another option, which is then answered as well."""
    settled |= {str(error)}
    for options in error.advice:
        try:
            yield options, attempt(options, settled)
        except InputError as failure:
            answers = getattr(failure, "advice", ())
            further = [each for each in answers if _goes_further(given, options, each)]
            if further:
                yield from _trials(ReadingError(str(failure), further), given, attempt, settled)
            else:
                yield options, failure


def _goes_further(given: ReadingOptions, tried: ReadingOptions, advised: ReadingOptions) -> bool:
    """Whether it keeps what was tried, and says more. edgelist-header says more than edgelist."""
    kept, changed = changes(given, tried), changes(given, advised)
    if kept.get("input_format") == "edgelist" and "edgelist-" in str(advised.input_format):
        return True
    return kept.items() < changed.items() and all(changed[key] for key in changed.keys() - kept)


def _identity(instance: Instance | None) -> object:
    if instance is None:
        return None
    names, edges = instance.vertex_names, instance.graph.edges
    weights = [1] * len(edges) if instance.weights is None else instance.weights.tolist()
    pairs = (frozenset((names[u], names[v])) for u, v in edges)
    return frozenset(names), frozenset(zip(pairs, weights, strict=True))


def _cures(
    given: ReadingOptions, passed: Iterable[tuple[ReadingOptions, Outcome]], in_python: bool
) -> str:
    cures, last_meaning = [], None
    for advised, (instance, extent) in passed:
        changed = changes(given, advised)
        said = [_typed(key, value, in_python) for key, value in changed.items() if value]
        steps = [f"say {(', ' if in_python else ' ').join(said)}"] if said else []
        for key in (key for key, value in changed.items() if not value):
            steps.append(f"leave out {key}=" if in_python else f"leave out --{key}")
        meaning = _meaning(changed)
        opening = f"for {meaning}, " if meaning and meaning != last_meaning else ""
        size = f" ({size_of(instance)}{extent})" if instance else ""
        cures.append(opening + " and ".join(steps) + size)
        last_meaning = meaning
    return "; or ".join(cures)


def _meaning(changed: dict[str, object]) -> str | None:
    if "input_format" in changed:
        return _MEANINGS.get(str(changed["input_format"]))
    if changed.get("columns"):
        return "edges between two columns"
    return "no weights" if changed == {"weighted": False} else None


def _typed(key: str, value: object, in_python: bool) -> str:
    if in_python:
        return f"{key}={value!r}"
    if isinstance(value, tuple):
        return f"--columns {shlex.quote(','.join(map(str, value)))}"
    if key == "input_format":
        return f"--input-format {value}"
    return "--weighted alone" if value is True else f"--weighted={shlex.quote(str(value))}"


def _followed_by(message: str, sentence: str) -> str:
    stop = "" if message.endswith("?") else "."
    return f"{message}{stop} {sentence[0].upper()}{sentence[1:]}"
