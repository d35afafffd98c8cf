channels:
  - conda-forge
dependencies:
  - delphes=3.5.1
  - root_base=6.38
