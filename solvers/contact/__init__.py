"""Frictionless contact of circles with the boundaries of elastic bodies that move in a plane.

Nothing here knows a pin from a bush. A drive is a `Mechanism`: bodies, tracks and circles.
"""
