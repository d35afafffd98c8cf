"""The taggers that look at many rings of neighbours: their descriptors and their network."""
