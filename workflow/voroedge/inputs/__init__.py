"""The one path from a file to points: `read_events`, then `select`, then `load_points`."""
