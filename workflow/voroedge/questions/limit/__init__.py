"""Upper limits on a simulated signal, and projections, with pyhf doing the statistics."""
