# What MadGraph needs for protons at leading order. madgraph.post-deploy.sh adds the program.
channels:
  - conda-forge
dependencies:
  - python=3.11
  - six=1.17.0
  - numpy=2.4.6
  - gfortran=15.3.0
  - gxx=15.3.0
  - make=4.4.1
