"""What a luminosity would show of a signal, from simulation alone."""
