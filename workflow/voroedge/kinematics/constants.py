"""Known physics, in GeV, from the Particle Data Group's review of 2024."""

Z_MASS, Z_WIDTH = 91.188, 2.4955
W_MASS, HIGGS_MASS = 80.369, 125.20
J_PSI_MASS, UPSILON_MASS = 3.0969, 9.4604
