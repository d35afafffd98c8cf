# The paper's study. Values marked "ours" fill a gap in the paper; docs/reference/config.md explains each key.
version: 1
seed: 2016
engine: numba # or qhull, the slow reference

sources:
  signal: builtin # or pythia, madgraph, or a list of LHE or ROOT files
  ttbar: bundled # or pythia, madgraph, or a list of LHE or ROOT files

datasets: {} # your own files to tag, such as {run1: {files: [events.lhe.gz]}}
analyses: {} # your own searches, for the target of that name; see example_analysis.yaml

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
  detectors: # beside that one
    atlas: {card: ATLAS, samples: [paper, sps1a, ttbar], events: 8000}
    pile_up: {card: ATLAS_PileUp, pile_up: 50, samples: [paper, sps1a, ttbar], events: 8000}
  minimum_bias_events: 5000
  batch_events: 2000
  samples:
    # Test samples: only the published figures use them, and no tuning may see them.
    paper: {process: cascade, masses: [350, 300, 250, 200], events: 46000}
    sps1a: {process: cascade, masses: [540, 177, 143, 96], events: 24000}
    heavy: {process: cascade, masses: [900, 500, 400, 250], events: 12000}
    wide: {process: cascade, masses: [500, 350, 200, 100], events: 12000}
    soft_near: {process: cascade, masses: [650, 260, 240, 150], events: 12000}
    soft_far: {process: cascade, masses: [480, 330, 160, 120], events: 12000}
    three_body: {process: three_body, masses: [600, 250, 180], slepton_mass: 300, events: 20000}
    three_body_z: {process: three_body, masses: [800, 280, 200], slepton_mass: 900, events: 20000}
    three_body_soft: {process: three_body, masses: [500, 350, 300], slepton_mass: 380, events: 20000}
    whole_spectrum: {process: slha, spectrum: example, least_leptons: 2, events: 14000}
    ttbar: {process: ttbar, events: 48000}
    z_jets: {process: z_jets, events: 10000}
    z_jets_hard: {process: z_jets, bias: {pt: 90, factor: 8}, events: 30000} # for a loose region
    # The tops' bias gave the most effective events in collider.region, in a scan on 34,000 events
    # of `ttbar` and 6,000 under another bias. The others are estimates. The sizes are for
    # 2,000 effective events there, by the scatter of each sample's first batches.
    ttbar_met: {process: ttbar, bias: {pt: 200, factor: 8}, events: 80000}
    ttbar_taus_met: {process: ttbar_taus, bias: {pt: 200, factor: 8}, events: 40000}
    tw_met: {process: tw, bias: {pt: 200, factor: 8}, events: 26000}
    ww_met: {process: ww, bias: {pt: 170, factor: 20}, events: 8000}
    wz_met: {process: wz, bias: {pt: 170, factor: 20}, events: 4000}
    zz_met: {process: zz, bias: {pt: 170, factor: 20}, events: 2000}
    z_jets_met: {process: z_jets, bias: {pt: 600, factor: 10000}, events: 12000}
    z_taus_met: {process: z_taus, bias: {pt: 300, factor: 10000}, events: 6000}
    # Design samples: for tuning a method.
    design_cascade: {use: design, process: cascade, masses: [700, 320, 260, 170], events: 4000}
    design_three_body:
      {use: design, process: three_body, masses: [700, 200, 135], slepton_mass: 260, events: 4000}
    design_ttbar: {use: design, process: ttbar, events: 8000}
    design_z_jets: {use: design, process: z_jets, events: 2000}
    design_ttbar_met: {use: design, process: ttbar, bias: {pt: 200, factor: 8}, events: 8000}
    design_wz_met: {use: design, process: wz, bias: {pt: 170, factor: 20}, events: 2000}
    design_zz_met: {use: design, process: zz, bias: {pt: 170, factor: 20}, events: 2000}
  example: {sps1a: 8000, ttbar: 16000} # events, for the target bundle_example

collider: # the method at three levels of the simulation, for the target of that name
  spectra: [paper, sps1a]
  background: ttbar
  z_jets: z_jets
  background_events: 12000 # rows in the box, of all experiments together
  rho: 4
  experiments: 5
  scan: {rho: [1, 1.5, 2], experiments: [2, 20]}
  detectors: {background_events: 2000}
  region: # with two jets
    backgrounds:
      [ttbar, ttbar_met, ttbar_taus_met, tw_met, ww_met, wz_met, zz_met, z_jets_met, z_taus_met]
    lepton_pt: 20
    jet_pt: 35
    met: 150
  fits: # all numbers of events are of selected ones, after the detector
    spectra: [paper, sps1a, heavy, wide, soft_near, soft_far]
    events: 800
    samples: 11 # at most, of each spectrum
    large: [{spectrum: paper, events: 4500}, {spectrum: sps1a, events: 3700}]
    no_signal: {samples: 60, events: 2000}
    series: # further samples, for the choice of the decay and for the coverage
      two_body_2000:
        spectra: [paper, sps1a, heavy, wide, soft_near, soft_far]
        events: 2000
        samples: 9
      three_body_2000:
        spectra: [three_body, three_body_z, three_body_soft]
        events: 2000
        samples: 9
      three_body:
        spectra: [three_body, three_body_z, three_body_soft]
        events: 200
        samples: 16
        background_events: 100
      tight:
        spectra: [paper, sps1a, heavy, wide, soft_near, soft_far, three_body, three_body_z]
        events: 100
        samples: 6
        background_events: 10
        cuts: {lepton_pt: 20, jet_pt: 35, met: 150}
      whole_spectrum: {spectra: [whole_spectrum], masses: [780, 310, 230, 160], events: 300, samples: 15}
      pile_up: {spectra: [paper, sps1a], detector: pile_up, events: 200, samples: 8}
  searches: # the significance; nulls: the most pseudo-experiments behind one p-value
    events: 11000
    signal_events: [0, 150, 300, 600]
    tries: 7
    nulls: 299
    no_signal: {samples: 100, events: 3000, z_jets: [0, 50, 200, 800]}
  limits: # the upper limit and the projections; all numbers of events are of selected ones
    spectrum: sps1a
    samples: 200
    regions:
      loose: {background_events: 2000, injected: 50}
      tight:
        background_events: 30
        injected: 12
        toys: 500
        cuts: {lepton_pt: 20, jet_pt: 35, met: 150}
    projections:
      samples: 19
      sizes:
        - {signal_events: 60, background_events: 900}
        - {signal_events: 500, background_events: 900}
  false_alarms: # the significance without signal, on all the backgrounds of each region
    samples: 400
    events: [20, 200, 5000]
    nulls: 299
    triggers: {ee: [25, 15], e_mu: [25, 15], mu_mu: [20, 10]}
    regions:
      loose:
        backgrounds:
          [ttbar, ttbar_taus_met, tw_met, ww_met, wz_met, zz_met, z_jets_hard, z_taus_met]
        jet_pt: 35
      tight:
        backgrounds:
          [ttbar, ttbar_met, ttbar_taus_met, tw_met, ww_met, wz_met, zz_met, z_jets_met, z_taus_met]
        jet_pt: 35
        met: 150
      tight_with_dibosons:
        backgrounds:
          [ttbar, ttbar_met, ttbar_taus_met, tw_met, ww_met, wz_met, zz_met, z_jets_met, z_taus_met]
        simulated: [wz_met, zz_met]
        jet_pt: 35
        met: 150

training: # of the neural taggers, for the targets bundle_tagger, bundle_blurred and bundle_signal
  in_2d: {samples: 4000, epochs: 18}
  in_3d: {samples: 1500, epochs: 18}
  signal_in_2d: {samples: 1200, epochs: 9}
  signal_in_3d: {samples: 3000, epochs: 9}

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
