"""Voronoi cells in a box. Nothing here knows any physics."""
