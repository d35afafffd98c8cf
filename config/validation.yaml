# The defaults of our own checks of the methods. Neither the paper nor an analysis uses them.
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
    large:
      - {spectrum: paper, events: 4500, calibration: beside_paper}
      - {spectrum: sps1a, events: 3700, calibration: beside_sps1a}
    no_signal: {samples: 60, events: 2000}
    series: # further samples, for the choice of the decay and for the coverage
      two_body_2000:
        spectra: [paper, sps1a, heavy, wide, soft_near, soft_far, edge_150, edge_400]
        events: 2000
        samples: 9
      three_body_2000:
        spectra: [three_body, three_body_z, three_body_soft]
        events: 2000
        samples: 9
      pairs_2000:
        spectra:
          [pairs_cascade, pairs_b_jets, pairs_on_z, pairs_gluino, pairs_photons, pairs_one_lepton]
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
      calibrated:
        spectra: [paper]
        events: 150
        samples: 40
        background_events: 50
        calibration: beside_paper
      tight_calibrated:
        spectra: [sps1a]
        events: 100
        samples: 40
        background_events: 10
        cuts: {lepton_pt: 20, jet_pt: 35, met: 150}
        calibration: beside_sps1a
      on_z: &on_z
        spectra: [pairs_on_z]
        events: 200
        samples: 40
        background: zz
        background_events: 5
        control_events: 25
      on_z_calibrated: {<<: *on_z, calibration: beside_on_z}
      gluino: &gluino {spectra: [pairs_gluino], events: 400, samples: 40}
      gluino_calibrated: {<<: *gluino, calibration: beside_gluino}
      photons: &photons
        spectra: [pairs_photons]
        events: 300
        samples: 40
        background: photon_pairs
        background_events: 15
        control_events: 100
      photons_calibrated: {<<: *photons, calibration: beside_photons}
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
        cuts: &tight {lepton_pt: 20, jet_pt: 35, met: 150}
      few: {background_events: 6, injected: 8, cuts: *tight}
      none: {background_events: 0, injected: 4, cuts: *tight}
    projections:
      samples: 19
      sizes:
        - {signal_events: 60, background_events: 900}
        - {signal_events: 500, background_events: 900}
  edges: # the significance in a tight region, with the flavour ratio stated and without
    spectra: [edge_40, three_body_soft, sps1a, paper, edge_150, heavy, edge_400]
    samples: 41
    events: 4000
    z_jets: 400
    met: 200
    signal_events: 37
  chains: # other chains: the taggers, the limit, and the significance without signal
    samples: 200
    share: 0.2
    signals:
      pairs_on_z: {backgrounds: {ttbar: 12000, zz: 2000}, simulated: [zz]}
      pairs_gluino: {backgrounds: {ttbar: 6000}, simulated: []}
      pairs_photons: {backgrounds: {photon_pairs: 5000}, simulated: [photon_pairs]}
      pairs_b_jets: {backgrounds: {ttbar: 6000}, simulated: []}
      pairs_one_lepton: {backgrounds: {ttbar_one_lepton: 5000}, simulated: [ttbar_one_lepton]}
  false_alarms: # the significance without signal, on all the backgrounds of each region
    samples: 400
    events: [5, 20, 200, 5000]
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
