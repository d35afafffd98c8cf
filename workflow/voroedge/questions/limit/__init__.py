"""Upper limits on a simulated signal."""
