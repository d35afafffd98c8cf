version: 1
tree: ntuple
units: MeV
weight: w
leptons:
- {px: first_x, py: first_y, pz: first_z, pid: 11}
- {px: second_x, py: second_y, pz: second_z, pid: -11}
jets:
- {px: quark_x, py: quark_y, pz: quark_z, mass: 0}
