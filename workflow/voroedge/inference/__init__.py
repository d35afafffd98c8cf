"""Whether there is a boundary, and the backgrounds that this is judged against."""
