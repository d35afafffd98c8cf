# The paper's study. Values marked "ours" fill a gap in the paper; docs/reference/config.md explains each key.
version: 1
seed: 2016
engine: numba # or qhull, the slow reference

sources:
  signal: builtin # or pythia, madgraph, or a list of LHE or ROOT files
  ttbar: bundled # or pythia, madgraph, or a list of LHE or ROOT files

datasets: {} # your own files to tag, such as {run1: {files: [events.lhe.gz]}}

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
    masses: [350, 300, 250, 200]
    background_events: 20000 # ours
    box_size: 15000 # ours
    rho: [1.2, 1.5, 2, 3, 4]
    experiments: 50 # ours
    batch_size: 50
    bins: [15]
    plane: {relative_volume_max: 2, rsd_max: 1.5} # ours
    top_bins: 5
    pale_bins: 45 # ours
    slices: [2000, 4000, 6000, 8000, 10000, 11000]

  ttbar: # with the masses of susy
    background_events: 20000 # ours
    box_size: 15000 # ours
    rho: 4
    ll_ranges: [1000, 3000, 5000, 7000, 9000]
    slices: [1000, 2000, 3000, 4000, 5000, 6000, 7000, 8000, 9000] # ours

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

simulation: # MadGraph, Pythia and Delphes, for the targets simulate and collider
  energy: 14000
  widths: [1, 0.02, 0.2] # of the squark, the heavier neutralino and the slepton
  card: CMS # or another of Delphes's, or the path of your own
  batch_events: 2000
  samples:
    paper: {process: cascade, masses: [350, 300, 250, 200], events: 46000}
    sps1a: {process: cascade, masses: [540, 177, 143, 96], events: 24000}
    heavy: {process: cascade, masses: [900, 500, 400, 250], events: 12000}
    wide: {process: cascade, masses: [500, 350, 200, 100], events: 12000}
    soft_near: {process: cascade, masses: [650, 260, 240, 150], events: 12000}
    soft_far: {process: cascade, masses: [480, 330, 160, 120], events: 12000}
    ttbar: {process: ttbar, events: 48000}
    z_jets: {process: z_jets, events: 10000}
  example: {sps1a: 8000, ttbar: 16000} # events, for the target bundle_example

collider: # the method at three levels of the simulation, for the target of that name
  spectra: [paper, sps1a]
  background: ttbar
  z_jets: z_jets
  background_events: 12000 # rows in the box, of all experiments together
  rho: 4
  experiments: 5
  scan: {rho: [1, 1.5, 2], experiments: [2, 20]}
  fits: # all numbers of events are of selected ones, after the detector
    spectra: [paper, sps1a, heavy, wide, soft_near, soft_far]
    events: 800
    samples: 11 # at most, of each spectrum
    large: [{spectrum: paper, events: 4500}, {spectrum: sps1a, events: 3700}]
    no_signal: {samples: 60, events: 2000}
  searches: # the significance; nulls: the most pseudo-experiments behind one p-value
    events: 11000
    signal_events: [0, 150, 300, 600]
    tries: 7
    nulls: 299
    no_signal: {samples: 100, events: 3000, z_jets: [0, 50, 200, 800]}

training: # of the multiscale tagger, for the target bundle_tagger
  in_2d: {samples: 4000, epochs: 18}
  in_3d: {samples: 1500, epochs: 18}

extensions: # beyond the paper, for the target of that name
  ttbar: pythia # or bundled, or a list of LHE or ROOT files
  ttbar_events: 2200000
  spectra: # none has a shape that the tagger was trained on
    susy: {masses: [350, 300, 250, 200], box_size: 15000}
    heavy: {masses: [500, 450, 400, 350], box_size: 15000}
    samosa: {masses: [500, 350, 200, 100], box_size: 120000}
  detectors:
    perfect: {}
    jet_2: {jet: 0.02, lepton: 0.002}
    jet_5: {jet: 0.05, lepton: 0.005}
    jet_10: {jet: 0.1, lepton: 0.01}
    jet_20: {jet: 0.2, lepton: 0.02}
    width_1_gev: {width: 1}
    wrong_jets: {jet: 0.1, lepton: 0.01, wrong_jet: 0.2}
  taggers:
    experiments: 10
    spectra: [susy, heavy, samosa]
    rho: [1.2, 1.5, 2, 3, 4]
    scenarios: [line, circle, sphere, enhanced_sphere, samosa, ttbar]
    shapes:
      shape: [ring, cube, star]
      dimension: [2, 3]
      profile: [step, enhanced, kink]
      rho: [2, 6]
      points_in_2d: 2000
      points_in_3d: 8000
  significance: # nulls: the most null pseudo-experiments behind one p-value
    no_signal: {experiments: 400, points: 2000, nulls: 199}
    large_ttbar: {experiments: 400, nulls: 199} # no signal, at the size of the scenario
    signal: {experiments: 9, rho: [1.2, 1.5], nulls: 299}
    far_tail: {points: 100, nulls: 200000}
  masses:
    experiments: 20
    rho: [1.2, 1.5, 4]
    coverage: {experiments: 100, detectors: [perfect, jet_10]}
  detector:
    experiments: 5
    nulls: 99
    rho: {uniform: 2, ttbar: 4}
    scan: [perfect, jet_2, jet_5, jet_10, jet_20, width_1_gev, wrong_jets]
