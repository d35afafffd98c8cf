"""Upper limits on a simulated signal, with pyhf doing the statistics."""
