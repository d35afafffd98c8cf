"""The relative errors that hold unless others are stated."""

JET_SCALE_ERROR = 0.03  # What the experiments reach for light quarks, at the cautious end.
LUMINOSITY_ERROR = 0.02  # About that of ATLAS's and CMS's data of one year.
RATE_ERROR = 0.3  # About that of a cross section at leading order.
