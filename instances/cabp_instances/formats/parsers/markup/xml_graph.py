"""GraphML and GEXF, through expat: networkx builds the whole tree and invents missing nodes."""

import re
from dataclasses import replace
from itertools import islice
from typing import NoReturn
from xml.parsers import expat

from cabp_instances.formats import limits
from cabp_instances.formats.listing import Listing
from cabp_instances.formats.parsers.by_name import DeclaredGraph, labels_or_ids
from cabp_instances.formats.source import Source
from cabp_instances.formats.weights import Weights

_DECLARATION = re.compile(r"<\?xml [^>\n]*>")


def parse_graphml(source: Source) -> Listing:
    xml = _Xml(source, "GraphML", opaque="data")
    ids, names = xml.graph.positions, xml.names
    # A name that is another node's id would change what that id means.
    usable = len(names) == len(ids) and all(name == names[name] for name in names.keys() & ids)
    listing = xml.graph.labelled(lambda _, ids: ids, xml.directed)
    return replace(listing, aliases=names) if usable else listing


def parse_gexf(source: Source) -> Listing:
    xml = _Xml(source, "GEXF", opaque="attvalues")
    if (xml.graph.weights.name or "weight").lower() == "weight":
        xml.graph.weights.default = 1  # Gephi writes no weight where it is 1.
    listing = xml.graph.labelled(labels_or_ids, xml.directed)
    return listing.noting("took the nodes and edges of all times together", when=xml.is_dynamic)


class _Xml:
    """One `graph` of `node` and `edge` elements. No entity is expanded and no DTD is fetched."""

    def __init__(self, source: Source, root: str, opaque: str) -> None:
        """The contents of an `opaque` element are the user's own."""
        self.graph, self.names = DeclaredGraph(source), dict[str, str]()
        self.directed = self.is_dynamic = self._seen_graph = False
        self._root, self._opaque, self._path = root, opaque, list[str]()
        self._meanings: dict[str | None, str] = {}
        self._node, self._meaning, self._pieces = "", "", list[str]()
        weights = self.graph.weights
        self._attributes = _EdgeAttributes(weights, opaque) if weights.are_wanted else None
        self._parser = parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text
        parser.EntityDeclHandler = lambda *_: self._refuse("XML entities are not read")
        source.check_size(1, source.count("<node "), source.count("<edge "))
        try:
            # The text is decoded already, and expat refuses a blank line above a declaration.
            parser.Parse(_DECLARATION.sub("", source.head, count=1))
            for chunk in islice(source.chunks(), 1, None):
                parser.Parse(chunk)
            parser.Parse("", True)
        except expat.ExpatError as error:
            problem = expat.ErrorString(error.code)
            raise source.error(error.lineno, f"broken XML ({problem}); is it cut short?") from None

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag, line, get = tag.rpartition(":")[2], self._parser.CurrentLineNumber, attributes.get
        self._path.append(tag)
        if self._path[0] != self._root.lower():
            self._refuse(f"this XML is not {self._root}")
        if len(self._path) > limits.MAX_DEPTH:
            self._refuse(limits.TOO_DEEP)
        if self._attributes:
            self._attributes.start(self._path, attributes, line)
        if self._opaque in self._path[:-1]:
            return
        if tag == "graph":
            if self._seen_graph:
                self._refuse("a second or nested graph; the file must hold exactly one")
            self._seen_graph, self.is_dynamic = True, get("mode") == "dynamic"
            self.directed = "directed" in (get("edgedefault"), get("defaultedgetype"))
        elif tag == "node":
            if "node" in self._path[:-1]:
                self._refuse("nodes inside nodes are not read")
            self.graph.add_node(line, get("id"), get("label"))
            self._node = attributes["id"]
        elif tag == "edge":
            self.graph.add_edge(line, get("source"), get("target"))
            self.directed |= get("directed") == "true" or get("type") == "directed"
            if self._root == "GEXF" and not self._attributes:
                self.graph.weights.add([get("weight", 1)])
        elif tag == "key":
            self._meanings[get("id")] = get("attr.name", "").lower()
        elif tag == "data":
            self._meaning, self._pieces = self._meanings.get(get("key"), ""), []
        elif tag == "hyperedge":
            self._refuse("hyperedges are not read")

    def _text(self, piece: str) -> None:
        if self._attributes:
            self._attributes.pieces.append(piece)
        if self._meaning:
            self._pieces.append(piece)

    def _end(self, _: str) -> None:
        if self._attributes:
            self._attributes.end(self._path)
        if self._path.pop() == "data":
            value, meaning, self._meaning = "".join(self._pieces).strip(), self._meaning, ""
            if value and (self._path[-1], meaning) == ("node", "name"):
                self.names[value] = self._node
            elif (self._path[-1], meaning) == ("edge", "weight") and not self._attributes:
                self.graph.weights.add([value])

    def _refuse(self, reason: str) -> NoReturn:
        raise self.graph.source.error(self._parser.CurrentLineNumber, reason)


class _EdgeAttributes:
    """It follows the elements, and hands each edge's attributes over as that edge ends.

    GraphML declares an attribute as a `key` and gives it as `data`. GEXF has `attribute` and
    `attvalue`, and the weight is a part of the edge itself.
    """

    def __init__(self, weights: Weights, opaque: str) -> None:
        self.pieces, self._opaque = list[str](), opaque
        self._weights, self._line, self._key, self._of_edges = weights, 0, "", False
        self._titles: dict[str, str] = {}
        self._defaults: dict[str, str] = {}
        self._own: dict[str, str] = {}

    def start(self, path: list[str], attributes: dict[str, str], line: int) -> None:
        tag, get, self.pieces = path[-1], attributes.get, []
        if tag in ("key", "attributes"):
            self._of_edges = get("for", get("class", "all")) in ("edge", "all")
        if tag in ("key", "attribute") and self._of_edges:
            self._key = get("id", "")
            self._titles[self._key] = get("attr.name", get("title", self._key))
        elif tag == "edge" and self._opaque not in path:
            self._line, self._own = line, {k: v for k, v in attributes.items() if k == "weight"}
        elif path[-2:] == ["edge", "data"]:
            self._key = get("key", "")
        elif path[-3:] == ["edge", "attvalues", "attvalue"]:
            self._give(get("for", get("id", "")), get("value", ""))

    def end(self, path: list[str]) -> None:
        text = "".join(self.pieces).strip()
        if path[-2:] in (["key", "default"], ["attribute", "default"]) and self._of_edges:
            self._defaults[self._titles[self._key]] = text
        elif path[-2:] == ["edge", "data"]:
            self._give(self._key, text)
        elif path[-1] == "edge" and self._opaque not in path:
            self._weights.add([self._defaults | self._own], self._line)

    def _give(self, key: str, value: str) -> None:
        """A value that changes over time is kept whole, so that it passes for no number."""
        title = self._titles.get(key, key)
        earlier = self._own.get(title, value)
        self._own[title] = value if earlier == value else f"{earlier} {value}"
