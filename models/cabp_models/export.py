"""One fixed-k model as a file for an outside solver."""

import json
from pathlib import Path
from textwrap import wrap

from cabp_core.errors import InputError, unknown_name
from cabp_core.features import NARROWING, in_words
from cabp_core.graph import Instance
from cabp_core.output import replacing
from cabp_core.resources import free_memory
from cabp_core.settings import Host
from cabp_models.cnf.dimacs import write_dimacs
from cabp_models.cnf.encoding import Encoding, name_of
from cabp_models.cnf.encodings import ENCODINGS, lower_to_cnf
from cabp_models.cumulative import CUMULATIVE, cumulative_size, lower_to_cumulative
from cabp_models.integer import lower_to_integer
from cabp_models.linear import Programme, linear_size, lower_to_linear
from cabp_models.linear_files import write_lp, write_mps
from cabp_models.minizinc import minizinc_text
from cabp_models.model import Model

EXPORT_FORMATS = ("cnf", "lp", "mps", "mzn")

# Fits the strictest reader's limit on a line, which is 80 characters in an MPS file.
_COMMENT_WIDTH = 77
# The matrix, by rows and by columns, and the arrays that it is built from.
_BYTES_PER_NONZERO = 32


def export(
    model: Model,
    format: str | None,
    path: Path,
    instance: Instance,
    encoding: str | Encoding = "ladder",
    *,
    free_search: bool = False,
) -> None:
    """Write the question "is there a labeling of value k or more?".

    The format defaults to the path's suffix. `encoding` is a variant of `sat` for CNF, and may be
    "cumulative" for LP and MPS. With `free_search`, a MiniZinc model has no search annotation.
    """
    if not (format := format or path.suffix.removeprefix(".").lower()):
        raise InputError(f"name the format to export: {', '.join(EXPORT_FORMATS)}")
    if format not in EXPORT_FORMATS:
        raise unknown_name("export format", format, EXPORT_FORMATS)
    if model.lowest_k != model.highest_k or model.k < (0 if model.may_be_infeasible else 1):
        raise InputError("an export needs one fixed k, of at least 1")
    if isinstance(encoding, Encoding) and format != "cnf":
        raise InputError(f"an encoding makes clauses: export it as cnf, not {format}")
    name = name_of(encoding) if isinstance(encoding, Encoding) else encoding
    if encoding == CUMULATIVE and format not in ("lp", "mps"):
        raise InputError(
            f"the cumulative model is a linear one: export it as lp or mps, not {format}"
        )
    if free_search and format != "mzn":
        raise InputError(f"only mzn has a search annotation to leave out, and {format} has none")
    if format in ("lp", "mps") and name not in (CUMULATIVE, *ENCODINGS):
        raise unknown_name("linear model", name, (CUMULATIVE, "window"))
    comments = _comments(model, instance, _numbering(format, model, name))
    with replacing(path) as draft, draft.open("w", encoding="ascii", newline="\n") as file:
        match format:
            case "cnf":
                write_dimacs(lower_to_cnf(model, encoding), file, comments)
            case "lp":
                write_lp(*_linear_that_fits(model, name), file, comments)
            case "mps":
                write_mps(*_linear_that_fits(model, name), file, comments)
            case "mzn":
                file.write(minizinc_text(lower_to_integer(model), comments, search=not free_search))


def _linear_that_fits(model: Model, encoding: str) -> tuple[Programme, str]:
    """Returns the programme, and the letter of its variables."""
    nonzeros = (cumulative_size if encoding == CUMULATIVE else linear_size)(model).nonzeros
    if (needed := nonzeros * _BYTES_PER_NONZERO) > free_memory():
        raise InputError(
            f"the linear model has {nonzeros:,} nonzeros and needs {needed / 2**30:,.1f} GB of"
            " memory, which is more than is free; cnf and mzn are far smaller"
        )
    if encoding == CUMULATIVE:
        return lower_to_cumulative(model), "z"
    return lower_to_linear(model).programme(), "x"


def _numbering(format: str, model: Model, encoding: str) -> str:
    n, placed = model.n, model.placed
    ranges = "v and l" if placed == n else f"v in 1..{placed} and l"
    if model.uses == (1, 1):
        assignment = (
            f"Rows 1..{n} use each label once and rows {n + 1}..{2 * n} give each vertex one label."
        )
    else:
        how_often = "at least once" if model.shared else "at most once"
        uses = f" and rows {placed + 1}..{placed + n} use each label {how_often}"
        assignment = (
            f"Rows 1..{placed} give each vertex one label{uses if any(model.uses) else ''}."
        )
    match format:
        case "cnf":
            return (
                f"Variable (v - 1) * {n} + l is true when vertex number v has label l, for {ranges}"
                f" in 1..{n}. Variables above {placed * n} belong to the {encoding} encoding."
            )
        case "mzn":
            return "label[v] is the label of vertex number v."
        case _ if model.features & NARROWING:
            letter, lower = ("z", " or a lower one") if encoding == CUMULATIVE else ("x", "")
            return f"{letter}_v_l is 1 when vertex number v has label l{lower}."
        case _ if encoding == CUMULATIVE:
            return (
                "z_v_l is 1 when vertex number v has label l or a lower one, so its label is the"
                " lowest such l. The last rows give each clique one vertex in a run of k labels."
            )
        case _:
            return (
                f"x_v_l is 1 when vertex number v has label l. {assignment} Then each edge has"
                f" {model.runs} rows, which keep its ends out of the same run of k labels."
            )


def _comments(model: Model, instance: Instance, numbering: str) -> list[str]:
    """Names are written as JSON strings, so that none can end its comment."""
    names = instance.vertex_names
    if names == [str(number) for number in range(1, model.placed + 1)]:
        vertices = "Vertex number v is the graph's vertex v."
    else:
        vertices = f"The graph's vertices, from number 1 on: {json.dumps(names)}"
    kind = "Cyclic" if model.host is Host.CYCLE else "Linear"
    demands = [
        f"allowed {json.dumps(names[vertex])} {str(labels).replace(',', ', ')}"
        for vertex, labels in model.label_sets(symmetry=False).items()
    ]
    sharing = (" shared no-hole" if model.uses[0] else " shared") if model.shared else ""
    breaks_symmetry = len(model.restrictions) > len(model.side_constraints)
    paragraphs = [
        f"{kind} antibandwidth of {json.dumps(instance.name)} ({model.placed} vertices,"
        f" {model.own_graph.m} edges): is there a labeling of value k or more?",
        f"k {model.k}",
        f"graph_sha256 {instance.sha256}",
        *([] if model.is_plain else [f"host {model.host}", f"labels {model.n}{sharing}", *demands]),
        *([f"with {in_words(further)}"] if (further := model.features & NARROWING) else []),
        f"symmetry {model.symmetry if breaks_symmetry else 'none'}",
        numbering,
        vertices,
    ]
    return [line for paragraph in paragraphs for line in wrap(paragraph, _COMMENT_WIDTH)]
