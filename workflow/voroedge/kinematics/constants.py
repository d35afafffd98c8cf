"""Known physics, in GeV, from the Particle Data Group's review of 2024."""

Z_MASS, Z_WIDTH = 91.188, 2.4955
J_PSI_MASS, UPSILON_MASS = 3.0969, 9.4604
