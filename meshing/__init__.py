"""Outlines to triangles, and boundary contact elements."""
