"""Known physics, in GeV, from the Particle Data Group's review of 2024."""

Z_MASS, Z_WIDTH = 91.188, 2.4955
