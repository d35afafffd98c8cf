"""What both fits share: the minimiser, the profile, the intervals and the goodness of fit."""
