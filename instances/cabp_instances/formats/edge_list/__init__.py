"""Edge lists. They declare nothing, so their header, columns and vertices are inferred."""
