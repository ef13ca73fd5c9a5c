"""The methods for shared labels, where the problem is circular colouring."""
