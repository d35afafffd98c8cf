"""The figures of the paper and of our measurements, drawn from finished tables."""
