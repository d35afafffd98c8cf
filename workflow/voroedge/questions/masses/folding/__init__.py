"""The masses of any chain, by comparing the events with decays that pass a toy detector."""
