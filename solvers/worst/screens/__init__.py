"""Ranking many positions and drives by linear estimates, so that few need be solved."""
