"""The one search over k: a policy chooses each k, and a prober has a solver answer for it."""
