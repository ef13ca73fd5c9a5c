"""The problem beside the graph: the host, the number of labels, and who may have which."""

from cabp_core.problem.label_set import LabelSet
from cabp_core.problem.statement import PLAIN, Demands, Problem, VertexName

__all__ = ["PLAIN", "Demands", "LabelSet", "Problem", "VertexName"]
