"""Searches for witnesses. None needs trust: `cabp_proofs` recounts what they find."""
