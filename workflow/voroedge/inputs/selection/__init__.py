"""Step 2: from events to rows of squared masses."""
