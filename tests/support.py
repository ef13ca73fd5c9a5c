"""Small graphs and a brute-force optimum, written without any of the product's methods."""

import itertools
import random

import networkx as nx

from cabp_core.graph import Graph, Instance
from cabp_core.labeling import check_labels, distances
from cabp_core.problem import Problem


def from_networkx(graph):
    numbered = nx.convert_node_labels_to_integers(graph)
    return Graph.from_edges(len(numbered), list(numbered.edges))


def instance_of(graph, name="test"):
    return Instance.numbered(name, graph if isinstance(graph, Graph) else from_networkx(graph))


def random_graph(seed, smallest=2, largest=9):
    """Any density, so often disconnected or with isolated vertices."""
    rng = random.Random(seed)
    n = rng.randint(smallest, largest)
    pairs = list(itertools.combinations(range(n), 2))
    most = rng.choice([n, n, 2 * n, len(pairs)])
    return Graph.from_edges(n, rng.sample(pairs, rng.randint(1, min(most, len(pairs)))))


AWKWARD_GRAPHS = {
    "one-edge": Graph.from_edges(2, [(0, 1)]),
    "complete": from_networkx(nx.complete_graph(5)),
    "isolated-vertices": Graph.from_edges(8, [(1, 2), (2, 3), (1, 3)]),
    "disconnected": from_networkx(nx.disjoint_union(nx.cycle_graph(5), nx.path_graph(4))),
    "odd-cycle": from_networkx(nx.cycle_graph(7)),
    "even-cycle": from_networkx(nx.cycle_graph(8)),
    "star": from_networkx(nx.star_graph(5)),
    "petersen": from_networkx(nx.petersen_graph()),
}


def labeling_of_value(graph, k, pins=None):
    """A labeling of value k or more by exhaustive search, or None. `pins` is {vertex: label}."""
    n = graph.n
    pins = pins or {int(graph.degrees.argmax()): 1}
    neighbours = [graph.neighbours(v).tolist() for v in range(n)]
    order = list(pins)
    while len(order) < n:
        rest = (v for v in range(n) if v not in order)
        order.append(
            max(rest, key=lambda v: (len({*neighbours[v]} & {*order}), len(neighbours[v])))
        )
    labels = [0] * n

    def extend(depth):
        if depth == n:
            return True
        v = order[depth]
        for label in [pins[v]] if v in pins else range(1, n + 1):
            far = (not labels[u] or k <= abs(label - labels[u]) <= n - k for u in neighbours[v])
            if label not in labels and all(far):
                labels[v] = label
                if extend(depth + 1):
                    return True
                labels[v] = 0
        return False

    return labels if extend(0) else None


def brute_force_optimum(graph, pins=None):
    k = 0
    while labeling_of_value(graph, k + 1, pins):
        k += 1
    return k


def edge_distances(graph, labels, host="cycle"):
    return distances(check_labels(labels, graph.n, graph.n), graph.edges, host, graph.n)


def value_of(graph, labels, host="cycle"):
    return Problem(host).value_of(Instance.numbered("test", graph), labels)
