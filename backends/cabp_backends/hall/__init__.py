"""The Hall solver: lazy clause generation, for one k.

It refutes the formula of `cabp_proofs.formulas.hall` as a clause-learning SAT solver would, but
never builds it. A label is kept as two bounds, not as n literals. Three *propagators* tighten the
bounds: the edges' difference constraints, the learnt clauses, and Hall intervals, which stand for
"all labels differ". The clause behind a tightening is generated only if a conflict asks for it.
With shared labels there are no Hall intervals.

The **trail** lists the tightenings in force, in the order in which they were made. Each *decision*
opens a level, and level 0 is the *root*. An entry's **reason** names its propagator, with enough to
find true literals that imply it. Literals and what they imply make a clause of the formula, a Hall
lemma or a learnt clause. A *conflict* is an entry whose negation holds too. Replacing literals by
their reasons until one of the last level is left (the first UIP) gives a **learnt clause**, which
follows from the earlier ones by unit propagation. So the learnt clauses and the bounds at the root
are a DRAT proof.

Invariants:

1. `bound[view]` is the literal of the view's latest entry, and its entries get ever stronger.
2. Only the last entry of the trail can contradict an earlier one.
3. A reason's literals held before its entry was made. So conflict analysis only moves backwards.
4. When `propagate` finds no conflict, it is at a fixpoint. If every variable is then fixed, the
   labels meet every constraint.
5. A clause watches its first two literals. At a fixpoint, neither is false unless the clause holds.
6. Between two calls of `search` the trail is at the root, whose reasons are not needed again.
   Only then are clauses forgotten or moved.
7. Outside `learn`, no entry is `needed`, no level `marked` and no view `kept`.

A fault here can give a wrong bound only without a certificate: the checker shares none of this.

Read `literals`, `state`, `propagation`, `learning` and `search`, which are compiled; then `solver`,
which steers them, and `trace`, which cuts the proof from their log. `attempt`, `symmetry` and
`cubes` put the solver to use.
"""
