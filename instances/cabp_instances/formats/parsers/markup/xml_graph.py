"""XML graphs, streamed through expat: networkx builds the whole tree and invents missing nodes."""

import re
from itertools import islice
from typing import ClassVar, NoReturn
from xml.parsers import expat

from cabp_instances.formats import limits
from cabp_instances.formats.parsers.declared import DeclaredGraph
from cabp_instances.formats.source import Source

_DECLARATION = re.compile(r"<\?xml [^>\n]*>")


class XmlGraph:
    """One `graph` of `node` and `edge` elements. No entity is expanded and no DTD is fetched."""

    root: ClassVar[str]
    opaque: ClassVar[str]
    """The element whose contents are the user's own."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.graph = DeclaredGraph(source)
        self.directed = False
        self.path: list[str] = []
        self._seen_graph = False
        self._parser = expat.ParserCreate()
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = lambda _: self.end(self.path.pop())
        self._parser.CharacterDataHandler = self.text
        self._parser.EntityDeclHandler = lambda *_: self.refuse("XML entities are not read")

    def read(self) -> None:
        source = self.source
        source.check_size(1, source.count("<node "), source.count("<edge "))
        try:
            # The text is decoded already, and expat refuses a blank line above a declaration.
            self._parser.Parse(_DECLARATION.sub("", source.head, count=1))
            for chunk in islice(source.chunks(), 1, None):
                self._parser.Parse(chunk)
            self._parser.Parse("", True)
        except expat.ExpatError as error:
            problem = expat.ErrorString(error.code)
            raise source.error(error.lineno, f"broken XML ({problem}); is it cut short?") from None

    def element(self, tag: str, attributes: dict[str, str]) -> None:
        """What the format makes of an element, beyond its place in the graph."""
        raise NotImplementedError

    def text(self, piece: str) -> None:
        """A piece of the text inside the current element."""

    def end(self, tag: str) -> None:
        """The element has closed."""

    def refuse(self, reason: str) -> NoReturn:
        raise self.source.error(self._parser.CurrentLineNumber, reason)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag, line = tag.rpartition(":")[2], self._parser.CurrentLineNumber
        self.path.append(tag)
        if self.path[0] != self.root.lower():
            self.refuse(f"this XML is not {self.root}")
        if len(self.path) > limits.MAX_DEPTH:
            self.refuse(limits.TOO_DEEP)
        if self.opaque in self.path[:-1]:
            return
        if tag == "graph":
            if self._seen_graph:
                self.refuse("a second or nested graph; the file must hold exactly one")
            self._seen_graph = True
        elif tag == "node":
            self.graph.add_node(line, attributes.get("id"))
        elif tag == "edge":
            self.graph.add_edge(line, attributes.get("source"), attributes.get("target"))
        self.element(tag, attributes)
