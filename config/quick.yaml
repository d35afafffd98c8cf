# Every figure and table from small samples: snakemake --cores 2 --configfile config/quick.yaml
scenarios:
  line: {experiments: 40}
  circle: {experiments: 40}
  sphere: {events: 1500, experiments: 4}
  enhanced_sphere: {events: 1500, experiments: 4}
  samosa: {events: 3000, slice_events: 400}
  susy: {background_events: 2000, rho: [1.5, 4], experiments: 4}
  ttbar: {background_events: 2000}
roc: {resamples: 50}
pythia: {ttbar_events: 3000}
madgraph: {ttbar_events: 3000, batch_events: 3000}
simulation:
  detectors: {atlas: {events: 300}, pile_up: {events: 300}}
  minimum_bias_events: 300
  batch_events: 300
  samples:
    paper: {events: 600}
    sps1a: {events: 300}
    heavy: {events: 300}
    wide: {events: 300}
    soft_near: {events: 300}
    soft_far: {events: 300}
    edge_40: {events: 300}
    pairs_on_z: {events: 300}
    pairs_gluino: {events: 300}
    pairs_photons: {events: 300}
    pairs_b_jets: {events: 600}
    pairs_one_lepton: {events: 300}
    pairs_cascade: {events: 300}
    beside_paper: {events: 300}
    beside_sps1a: {events: 300}
    beside_on_z: {events: 300}
    beside_gluino: {events: 300}
    beside_photons: {events: 300}
    zz: {events: 300}
    photon_pairs: {events: 300}
    ttbar_one_lepton: {events: 300}
    edge_150: {events: 300}
    edge_400: {events: 300}
    ttbar: {events: 600}
    z_jets: {events: 300}
    z_jets_hard: {events: 300}
    three_body: {events: 300}
    three_body_z: {events: 300}
    three_body_soft: {events: 300}
    whole_spectrum: {events: 300}
    ttbar_met: {events: 300}
    ttbar_taus_met: {events: 300}
    tw_met: {events: 300}
    ww_met: {events: 300}
    wz_met: {events: 300}
    zz_met: {events: 300}
    z_jets_met: {events: 300}
    z_taus_met: {events: 300}
    design_cascade: {events: 300}
    design_three_body: {events: 300}
    design_soft: {events: 300}
    design_pairs: {events: 300}
    design_gluino: {events: 300}
    design_one_lepton: {events: 300}
    design_ttbar: {events: 300}
    design_z_jets: {events: 300}
    design_ttbar_met: {events: 300}
    design_wz_met: {events: 300}
    design_zz_met: {events: 300}
  example: {sps1a: 300, ttbar: 300, design_ttbar: 300}
collider:
  background_events: 120
  experiments: 2
  scan: {rho: [1], experiments: []}
  detectors: {background_events: 60}
  fits:
    spectra: [paper]
    events: 100
    samples: 2
    large: [{spectrum: paper, events: 200}]
    no_signal: {samples: 2, events: 200}
    series:
      two_body_2000: null
      three_body_2000: null
      three_body: {spectra: [three_body], events: 60, samples: 1, background_events: 20}
      tight: {spectra: [three_body], events: 30, samples: 1, background_events: 2}
      pairs_2000: null
      calibrated: null
      tight_calibrated: null
      on_z: null
      on_z_calibrated: null
      gluino: null
      gluino_calibrated: null
      photons: null
      photons_calibrated: null
      whole_spectrum: null
      pile_up: {spectra: [paper], events: 60, samples: 1}
  searches:
    events: 200
    signal_events: [0, 100]
    tries: 2
    nulls: 39
    no_signal: {samples: 2, events: 200, z_jets: [30]}
  limits:
    spectrum: paper
    samples: 1
    regions:
      {loose: {background_events: 150, injected: 30, toys: 0}, tight: null, few: null, none: null}
    projections: {samples: 1, sizes: [{signal_events: 40, background_events: 60}]}
  edges: {spectra: [paper], samples: 1, events: 150, z_jets: 10, met: 100, signal_events: 10}
  chains:
    samples: 2
    share: 0.5
    signals:
      {pairs_on_z: null, pairs_gluino: null, pairs_photons: null, pairs_one_lepton: null}
  false_alarms:
    samples: 2
    events: [30]
    nulls: 19
    regions: {loose: {backgrounds: [ttbar, z_jets]}, tight: null}
training:
  in_2d: {samples: 20, epochs: 3}
  in_3d: {samples: 10, epochs: 3}
  signal_in_2d: {samples: 10, epochs: 3}
  signal_in_3d: {samples: 10, epochs: 3}
extensions:
  ttbar: bundled
  taggers:
    experiments: 2
    spectra: [susy]
    rho: [4]
    scenarios: [circle]
    shapes: {shape: [star], dimension: [2], profile: [step], rho: [6]}
  significance:
    no_signal: {experiments: 3, points: 300, nulls: 19}
    large_ttbar: {experiments: 1, nulls: 19}
    signal: {experiments: 2, rho: [4], nulls: 19}
    far_tail: {points: 60, nulls: 2000}
  masses: {experiments: 1, rho: [4], coverage: {experiments: 2, detectors: [jet_10]}}
  detector: {experiments: 2, nulls: 19, rho: {uniform: 4}, scan: [jet_2]}
