"""Checks, ratings, sizing and studies, built on the solvers."""
