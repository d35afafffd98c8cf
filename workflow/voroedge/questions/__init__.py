"""What is asked of the data: a significance, a limit, a reach and masses."""
