"""What stored results amount to: rows and approaches, scores, a ranking, contradictions."""
