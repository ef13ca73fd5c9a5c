"""GraphML."""

from cabp_instances.formats.listing import Listing
from cabp_instances.formats.parsers.markup.xml_graph import XmlGraph
from cabp_instances.formats.source import Source


def parse(source: Source) -> Listing:
    reader = _GraphMl(source)
    reader.read()
    return Listing(list(reader.graph.positions), reader.graph.ends(), reader.directed)


class _GraphMl(XmlGraph):
    root, opaque = "GraphML", "data"

    def element(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "graph":
            self.directed = attributes.get("edgedefault") == "directed"
        elif tag == "edge":
            self.directed |= attributes.get("directed") == "true"
        elif tag == "hyperedge":
            self.refuse("hyperedges are not read")
