"""The resolutions for which the point fit's density holds."""

MOST_JET = 0.25
LEAST_JET_OVER_LEPTON = 5
"""Below this the nodes would show."""
