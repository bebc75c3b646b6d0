"""Contact solvers, and the result type that they share."""
