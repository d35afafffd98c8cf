"""The decays that the fit knows, each behind the interface `base.Topology`."""
