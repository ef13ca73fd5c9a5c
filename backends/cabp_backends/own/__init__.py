"""A user's own back end or encoding, which no package has registered."""
