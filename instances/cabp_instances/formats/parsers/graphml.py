"""GraphML, streamed through expat: networkx builds the whole tree and invents missing nodes."""

import re
from itertools import islice
from xml.parsers import expat

from cabp_instances.formats.listing import Listing
from cabp_instances.formats.parsers.declared import DeclaredGraph
from cabp_instances.formats.source import Source

_DECLARATION = re.compile(r"<\?xml [^>\n]*>")
_DEEPEST = 100
"""Elements inside each other: far more than a drawing program writes, and cheap to hold."""


def parse(source: Source) -> Listing:
    source.check_size(1, source.count("<node "), source.count("<edge "))
    reader = _Reader(source)
    try:
        # The text is decoded already, and expat refuses a blank line above a declaration.
        reader.parser.Parse(_DECLARATION.sub("", source.head, count=1))
        for chunk in islice(source.chunks(), 1, None):
            reader.parser.Parse(chunk)
        reader.parser.Parse("", True)
    except expat.ExpatError as error:
        problem = expat.ErrorString(error.code)
        raise source.error(error.lineno, f"broken XML ({problem}); is it cut short?") from None
    return Listing(list(reader.graph.positions), reader.graph.ends(), reader.directed)


class _Reader:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.graph = DeclaredGraph(source)
        self.directed = False
        self.seen_graph = False
        self.path: list[str] = []
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = lambda _: self.path.pop()
        self.parser.EntityDeclHandler = lambda *_: self._refuse("XML entities are not read")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag, line = tag.rpartition(":")[2], self.parser.CurrentLineNumber
        self.path.append(tag)
        if self.path[0] != "graphml" or len(self.path) > _DEEPEST:
            self._refuse("this XML is not GraphML")
        if "data" in self.path:
            return
        if tag == "graph":
            if self.seen_graph:
                self._refuse("a second or nested graph; the file must hold exactly one")
            self.seen_graph = True
            self.directed = attributes.get("edgedefault") == "directed"
        elif tag == "node":
            self.graph.add_node(line, attributes.get("id"))
        elif tag == "edge":
            self.graph.add_edge(line, attributes.get("source"), attributes.get("target"))
            self.directed |= attributes.get("directed") == "true"
        elif tag == "hyperedge":
            self._refuse("hyperedges are not read")

    def _refuse(self, reason: str) -> None:
        raise self.source.error(self.parser.CurrentLineNumber, reason)
