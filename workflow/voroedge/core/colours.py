"""What the quick picture of the cells shares with the finished figures."""

COLOUR_MAP = "viridis"
