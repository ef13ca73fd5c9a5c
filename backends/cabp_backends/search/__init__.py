"""The one search over k: a policy chooses each k, and lanes have a solver answer for it."""
