"""The local search for distinct labels, which swaps them."""
