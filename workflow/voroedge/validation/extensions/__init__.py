"""The pseudo-experiments that measure the tagger, the significance and the fit."""
