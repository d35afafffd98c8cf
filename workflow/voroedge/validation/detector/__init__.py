"""What a detector does to the events, and what that costs each method."""
