"""Gephi's GEXF."""

from cabp_instances.formats.listing import Listing
from cabp_instances.formats.parsers.markup.xml_graph import XmlGraph
from cabp_instances.formats.parsers.occurring import labels_or_ids
from cabp_instances.formats.source import Source


def parse(source: Source) -> Listing:
    reader = _Gexf(source)
    reader.read()
    ends, ids = reader.graph.ends(), list(reader.graph.positions)
    names = labels_or_ids([reader.labels[node] for node in ids], ids)
    remarks = ("took the nodes and edges of all times together",) * reader.is_dynamic
    return Listing(names, ends, reader.directed, remarks=remarks, weights=reader.graph.weights)


class _Gexf(XmlGraph):
    root, opaque = "GEXF", "attvalues"

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self.labels: dict[str, str | None] = {}
        self.is_dynamic = False

    def element(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "graph":
            self.directed = attributes.get("defaultedgetype") == "directed"
            self.is_dynamic = attributes.get("mode") == "dynamic"
        elif tag == "edge":
            self.directed |= attributes.get("type") == "directed"
            self.graph.weights.add([attributes.get("weight", 1)])
        elif tag == "node":
            if "node" in self.path[:-1]:
                self.refuse("nodes inside nodes are not read")
            self.labels[attributes["id"]] = attributes.get("label")
