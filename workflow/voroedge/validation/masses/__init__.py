"""How far the fitted masses miss, and whether their intervals cover."""
