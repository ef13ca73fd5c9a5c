"""What the local searches for distinct and for shared labels have in common."""
