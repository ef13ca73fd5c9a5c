"""GraphML."""

from cabp_instances.formats.listing import Listing
from cabp_instances.formats.parsers.markup.xml_graph import XmlGraph
from cabp_instances.formats.source import Source


def parse(source: Source) -> Listing:
    reader = _GraphMl(source)
    reader.read()
    ids, names = reader.graph.positions, reader.names
    # A name that is another node's id would change what that id means.
    usable = len(names) == len(ids) and all(name == names[name] for name in names.keys() & ids)
    ends, aliases = reader.graph.ends(), names if usable else {}
    return Listing(list(ids), ends, reader.directed, aliases=aliases, weights=reader.graph.weights)


class _GraphMl(XmlGraph):
    root, opaque = "GraphML", "data"

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self.names: dict[str, str] = {}
        self._meanings: dict[str | None, str] = {}
        self._node = self._meaning = ""
        self._pieces: list[str] = []

    def element(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "graph":
            self.directed = attributes.get("edgedefault") == "directed"
        elif tag == "key":
            self._meanings[attributes.get("id")] = attributes.get("attr.name", "").lower()
        elif tag == "node":
            self._node = attributes["id"]
        elif tag == "edge":
            self.directed |= attributes.get("directed") == "true"
        elif tag == "data":
            self._meaning, self._pieces = self._meanings.get(attributes.get("key"), ""), []
        elif tag == "hyperedge":
            self.refuse("hyperedges are not read")

    def text(self, piece: str) -> None:
        if self._meaning:
            self._pieces.append(piece)

    def end(self, tag: str) -> None:
        if tag == "data":
            value, meaning, self._meaning = "".join(self._pieces).strip(), self._meaning, ""
            if value and (self.path[-1], meaning) == ("node", "name"):
                self.names[value] = self._node
            elif (self.path[-1], meaning) == ("edge", "weight"):
                self.graph.weights.add([value])
