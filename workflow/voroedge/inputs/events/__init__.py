"""Step 1 for events: from a file to particles, or to leptons and jets."""
