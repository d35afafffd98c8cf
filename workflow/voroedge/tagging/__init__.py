"""From cells to scores and tags, and how good a score is where the truth is known."""
