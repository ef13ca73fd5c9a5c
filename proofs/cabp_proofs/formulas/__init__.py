"""Formulas that every labeling of some value satisfies, so that refuting one is a bound."""
