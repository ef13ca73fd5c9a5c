"""Inputs that may hold many graphs: graph6 and sparse6, a graph a line, read as they arrive."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from typing import Self

from cabp_core.errors import InputError
from cabp_core.graph import Instance
from cabp_instances.formats import limits
from cabp_instances.formats.advice import taking_back
from cabp_instances.formats.names import format_by_name, stem_of
from cabp_instances.formats.options import ReadingOptions
from cabp_instances.formats.packing.feed import CHUNK, Feed
from cabp_instances.formats.packing.unpack import split_member
from cabp_instances.formats.parsers.sized import graph6
from cabp_instances.formats.read import checked, no_weights, read_source
from cabp_instances.formats.source import Notify, source_of

_STREAMED = ("graph6", "sparse6")
_PATIENCE = 0.25
"""A pipe that ends within so many seconds of its first graph is one graph, and no stream."""
_SAMPLE = 20
"""A stream is recognised from so many lines."""


@dataclass(frozen=True)
class BadLine:
    """A line of a stream that gives no graph to solve. The stream goes on after it."""

    name: str
    line: int
    error: InputError
    """It names the input, the line and the cause."""
    edgeless_order: int | None = None
    """The number of vertices, if the line is a sound graph that has no edges."""


class Instances(Iterator[Instance | BadLine]):
    """An input's graphs, in order. Only a stream has more than one, or a `BadLine`."""

    def __init__(
        self,
        items: Iterable[Instance | BadLine],
        is_stream: bool = False,
        close: Callable[[], object] = lambda: None,
    ) -> None:
        self._items, self.is_stream, self.close = iter(items), is_stream, close

    def __next__(self) -> Instance | BadLine:
        try:
            return next(self._items)
        except BaseException:  # The input is at its end, or broken.
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def read_instances(
    spec: str | Path, options: ReadingOptions | None = None, notify: Notify | None = None
) -> Instances:
    """Every graph of a stream, lazily and named STEM#1, STEM#2, …, or any other input's one graph.

    The call waits for the first graph, and raises if an input that is no stream is bad.
    """
    options, stem = checked(options), stem_of(str(spec))
    with ExitStack() as cleanup:
        file, member = split_member(str(spec))
        feed = cleanup.enter_context(closing(Feed(file)))
        expected = (options.input_format or format_by_name(str(spec))) in _STREAMED
        may_stream = options.input_format in (None, *_STREAMED) and not options.columns
        is_direct = may_stream and not member
        if is_direct and (chunks := _if_stream(feed.chunks(), expected, feed.stalls)):
            _refuse_weights(feed.name, options)
            feed.seen = None
            cleanup.pop_all()
            return Instances(_graphs(chunks, stem, feed.name, notify), True, feed.close)
        source = source_of(feed, spec, member)
    # Archives and other encodings show their lines only now.
    text = (chunk.encode() for chunk in source.chunks())
    if may_stream and (chunks := _if_stream(text, expected, lambda _: False)):
        _refuse_weights(source.name, options)
        return Instances(_graphs(chunks, stem, source.name, notify), True)
    return Instances([read_source(replace(source, options=options), notify)])


def _refuse_weights(name: str, options: ReadingOptions) -> None:
    if options.weighted:
        problem = f"{name}: a stream of graph6 or sparse6 has no weights"
        raise taking_back(no_weights(problem, options), options)


def _if_stream(
    chunks: Iterator[bytes], expected: bool, stalls: Callable[[float], bool]
) -> Iterator[bytes] | None:
    """The same chunks, if they start with several graphs, or with one and then a pause."""
    start = bytearray()
    newlines = 0
    for chunk in chunks:
        start += chunk
        if len(start) > limits.MAX_BYTES or newlines > CHUNK or b"\0" in chunk:
            return None
        if b"\n" not in chunk:
            continue
        newlines += chunk.count(b"\n")
        whole = bytes(start[: start.rindex(b"\n")])
        if codes := _codes(whole):
            if not _are_graphs(codes, expected):
                return None
            if len(codes) > 1 or stalls(_PATIENCE):
                return chain([bytes(start)], chunks)
    codes = _codes(bytes(start))
    return iter([bytes(start)]) if len(codes) > 1 and _are_graphs(codes, expected) else None


def _codes(text: bytes) -> list[bytes]:
    lines = graph6.without_header(text).split(b"\n", _SAMPLE)[:_SAMPLE]
    return [code for line in lines if (code := graph6.without_header(line).rstrip())]


def _are_graphs(codes: list[bytes], expected: bool) -> bool:
    """A title can spell a graph ("Graphs" does), so one line in two does not make a stream."""
    sound = sum(map(graph6.is_code, codes))
    return 2 * sound > len(codes) or (expected and sound > 0)


def _graphs(
    chunks: Iterator[bytes], stem: str, where: str, notify: Notify | None
) -> Iterator[Instance | BadLine]:
    count, remarks = 0, deque[str](maxlen=1)
    for line, text in enumerate(_lines(chunks, where), 1):
        code = text.strip()
        if code.startswith((b">>", b"\xef")):  # It recurs where files were joined.
            code = graph6.without_header(code)
        if code:
            count += 1
            item = _decoded(code, f"{stem}#{count}", where, line, remarks.append)
            if remarks and notify:
                notify(f"{remarks[0]} (later graphs get no such notice)")
                notify = None
            yield item


def _decoded(code: bytes, name: str, where: str, line: int, notify: Notify) -> Instance | BadLine:
    try:
        if graph := graph6.small_graph(code):
            return Instance(name, graph, tuple(range(graph.n)))
        listing = graph6.decode(code)
    except InputError as error:
        return BadLine(name, line, InputError(f"{where}, line {line}: {error}"))
    try:
        return listing.to_instance(name, f"{where}, line {line}", notify)
    except InputError as error:  # Its edges, if any, are loops.
        return BadLine(name, line, error, len(listing.vertices))


def _lines(chunks: Iterator[bytes], where: str) -> Iterator[bytes]:
    rest, count = bytearray(), 0
    for chunk in chunks:
        *whole, last = chunk.split(b"\n")
        if whole:
            whole[0], rest = bytes(rest) + whole[0], bytearray()
            count += len(whole)
            yield from whole
        rest += last
        if len(rest) > limits.MAX_BYTES:
            limit = limits.MAX_BYTES >> 20
            raise InputError(f"{where}, line {count + 1}: longer than the limit of {limit} MB")
    yield bytes(rest)
