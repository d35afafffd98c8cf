# Pythia, with the compiler for workflow/scripts/shower.cc and the format that Delphes reads.
channels:
  - conda-forge
dependencies:
  - pythia8=8.312
  - hepmc3=3.3.1
  - gxx=15.3.0
