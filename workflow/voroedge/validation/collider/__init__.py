"""The method on simulated events: at parton level, after the shower and after the detector."""
