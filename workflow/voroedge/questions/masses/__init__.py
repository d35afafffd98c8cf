"""The masses of a decay chain: one fit for recorded events, and one for idealised points."""
