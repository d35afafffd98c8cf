"""Events from MadGraph, Pythia 8 and Delphes, and the truth behind them."""
