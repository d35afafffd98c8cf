"""What every job of the workflow shares: its log, its resources and its provenance."""
