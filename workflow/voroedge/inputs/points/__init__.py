"""Step 3: from rows to points in a box."""
