"""Step 1 for a table: from a file, as people save it, to named columns."""
