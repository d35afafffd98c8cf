"""What runs the study: its config, its jobs, their resources and their provenance."""
