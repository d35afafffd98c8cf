"""What runs the study: its config, its jobs, their needs and their records."""
