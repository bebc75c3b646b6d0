"""`trochos serve`: the design page, and the local server behind it."""
