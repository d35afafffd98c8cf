"""The hard processes: what to generate for each, and how to find its truth."""
