"""The default engine, in Numba: an exact Delaunay mesh, and the cells as its dual.

Two dimensions are three with z = 0, wherever that spares a second copy of the code.
"""
