"""Tagging the boundary in a user's own points, with no truth labels."""
