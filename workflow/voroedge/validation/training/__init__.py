"""The samples that the neural taggers learn from, and their training."""
