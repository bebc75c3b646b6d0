"""The sparse factor of a stiffness matrix, and substitution through it."""
