"""The problem beside the graph: a host, a number of labels, and constraints."""

from cabp_core.problem.constraints import Constraint
from cabp_core.problem.demands import Demands
from cabp_core.problem.label_set import LabelSet
from cabp_core.problem.numbering import VertexName
from cabp_core.problem.relations import AnyOf, Apart
from cabp_core.problem.statement import PLAIN, Problem

__all__ = ["PLAIN", "AnyOf", "Apart", "Constraint", "Demands", "LabelSet", "Problem", "VertexName"]
