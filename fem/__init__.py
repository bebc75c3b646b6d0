"""Plane linear elasticity on triangles. Knows no gears."""
