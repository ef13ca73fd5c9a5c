"""Stored proofs were made for python-sat's encoders, so ours must give the very same clauses."""

import pytest
from pysat.card import CardEnc, EncType

from cabp_models.cnf.at_most_one import cardinality_network, sequential_counter
from cabp_models.cnf.template import Template


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [(sequential_counter, EncType.seqcounter), (cardinality_network, EncType.cardnetwrk)],
)
def test_the_clauses_are_those_of_python_sat(ours, theirs):
    for count in range(1, 70):
        template = Template(2 * count)
        literals = list(template.inputs[::-2])
        expected = CardEnc.atmost(literals, bound=1, top_id=2 * count, encoding=theirs)
        ours(template, literals)
        assert [list(clause) for clause in template.clauses] == expected.clauses
        assert template.variables == max(expected.nv, 2 * count)
