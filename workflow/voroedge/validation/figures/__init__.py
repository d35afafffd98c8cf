"""The figures of the targets `extensions` and `collider`, drawn from finished tables."""
