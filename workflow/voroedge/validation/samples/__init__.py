"""The samples of the trials: idealised points, and simulated events."""
