# The paper's study. Values marked "ours" fill a gap in the paper; docs/reference/config.md explains each key.
version: 1
seed: 2016
engine: numba # or qhull, the slow reference

sources:
  signal: builtin # or pythia, madgraph, or a list of LHE or ROOT files
  ttbar: bundled # or pythia, madgraph, or a list of LHE or ROOT files

scenarios:
  line:
    events: 280
    rho: [6]
    experiments: 1000
    batch_size: 1000

  circle:
    events: 280
    half_width: 1.7 # ours
    rho: [6]
    experiments: 1000 # ours
    batch_size: 1000

  sphere:
    events: 4200
    half_width: 1.7 # ours
    rho: [6]
    experiments: 200 # ours
    batch_size: 200

  enhanced_sphere:
    events: 4200
    half_width: 1.7 # ours
    rho: [6]
    experiments: 200 # ours
    batch_size: 200
    bins: [20, 100]
    plane: {relative_volume_max: 3, rsd_max: 3} # ours

  samosa:
    masses: [500, 350, 200, 100]
    events: 20000
    boundary_q: 0.05
    slices: [0.25, 0.5, 0.75]
    slice_events: 1000 # ours
    contours: [0.1, 0.3, 0.5, 0.7, 0.9]

  susy:
    masses: [350, 300, 250, 200] # box_size and slices follow them, unless you give those
    background_events: 20000 # ours
    rho: [1.2, 1.5, 2, 3, 4]
    experiments: 50 # ours
    batch_size: 50
    bins: [15]
    plane: {relative_volume_max: 2, rsd_max: 1.5} # ours
    top_bins: 5
    pale_bins: 45 # ours

  ttbar: # with the masses of susy, which its box_size, slices and ll_ranges follow likewise
    background_events: 20000 # ours
    rho: 4

roc: # ours
  resamples: 500
  bulk_efficiency: 0.1
  edge_efficiency: 0.5
  min_bulk_efficiency: 0.001

pythia:
  energy: 14000
  width: 0.01 # ours
  ttbar_events: 30000 # ours

madgraph: # the source of that name, at the energy of `simulation`
  width: 0.01 # ours
  ttbar_events: 30000 # ours
  batch_events: 15000
