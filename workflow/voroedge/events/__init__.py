"""From generators and event files to tables of squared masses."""
