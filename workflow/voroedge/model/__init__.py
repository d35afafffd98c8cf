"""The one model that a user states, and the background that follows from it in each region."""
