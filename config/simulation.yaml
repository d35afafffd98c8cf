# The defaults of MadGraph, Pythia and Delphes, and the samples that the target `simulate` makes.
simulation:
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
    edge_40: {process: cascade, masses: [600, 240, 220, 200], events: 4000}
    edge_150: {process: cascade, masses: [800, 400, 320, 250], events: 4000}
    edge_400: {process: cascade, masses: [1200, 700, 450, 300], events: 4000}
    three_body: {process: three_body, masses: [600, 250, 180], slepton_mass: 300, events: 20000}
    three_body_z: {process: three_body, masses: [800, 280, 200], slepton_mass: 900, events: 20000}
    three_body_soft: {process: three_body, masses: [500, 350, 300], slepton_mass: 380, events: 20000}
    whole_spectrum: {process: slha, spectrum: example, least_leptons: 2, events: 14000}
    ttbar: {process: ttbar, events: 48000}
    z_jets: {process: z_jets, events: 10000}
    z_jets_hard: {process: z_jets, bias: {pt: 90, factor: 8}, events: 120000} # for a loose region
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
    # Other chains, and the backgrounds that suit them.
    pairs_on_z:
      process: chain
      chain: X1 > j X2, X2 > z X3, z > l l
      masses: [800, 400, 150]
      branching_ratio: 0.5
      events: 36000
    pairs_gluino:
      process: chain
      chain: X1 > j j X2, X2 > l X3, X3 > l X4
      masses: [1200, 700, 550, 400]
      branching_ratio: 0.5
      events: 68000
    pairs_photons:
      process: chain
      chain: X1 > j X2, X2 > a X3, X3 > a X4
      masses: [800, 450, 330, 150]
      branching_ratio: 0.5
      events: 28000
    pairs_b_jets:
      process: chain
      chain: X1 > b X2, X2 > l X3, X3 > l X4
      masses: [600, 300, 230, 150]
      branching_ratio: 0.5
      events: 12000
    pairs_one_lepton:
      process: chain
      chain: X1 > j X2, X2 > j X3, X3 > l X4
      masses: [1000, 700, 400, 200]
      branching_ratio: 0.5
      events: 12000
    pairs_cascade:
      process: chain
      chain: X1 > j X2, X2 > l X3, X3 > l X4
      masses: [900, 450, 330, 220]
      branching_ratio: 0.5
      events: 12000
    zz: {process: zz, events: 8000}
    photon_pairs: {process: photon_pairs, events: 12000}
    ttbar_one_lepton: {process: ttbar_one_lepton, events: 12000}
    # Calibrations of the fit, each within 15% of the masses of the sample that it names.
    beside_paper: {process: cascade, masses: [385, 330, 272, 220], events: 16000}
    beside_sps1a: {process: cascade, masses: [590, 195, 160, 108], events: 16000}
    beside_on_z:
      process: chain
      chain: X1 > j X2, X2 > z X3, z > l l
      masses: [880, 430, 170]
      branching_ratio: 0.5
      events: 12000
    beside_gluino:
      process: chain
      chain: X1 > j j X2, X2 > l X3, X3 > l X4
      masses: [1100, 640, 500, 350]
      branching_ratio: 0.5
      events: 12000
    beside_photons:
      process: chain
      chain: X1 > j X2, X2 > a X3, X3 > a X4
      masses: [740, 410, 295, 130]
      branching_ratio: 0.5
      events: 12000
    # Design samples: for tuning a method.
    design_cascade: {use: design, process: cascade, masses: [700, 320, 260, 170], events: 12000}
    design_soft: {use: design, process: cascade, masses: [420, 360, 300, 240], events: 20000}
    design_three_body:
      {use: design, process: three_body, masses: [700, 200, 135], slepton_mass: 260, events: 4000}
    design_pairs:
      use: design
      process: chain
      chain: X1 > j X2, X2 > l X3, X3 > l X4
      masses: [750, 380, 290, 170]
      branching_ratio: 0.5
      events: 8000
    design_gluino:
      use: design
      process: chain
      chain: X1 > j j X2, X2 > l X3, X3 > l X4
      masses: [1000, 600, 500, 300]
      branching_ratio: 0.5
      events: 8000
    design_one_lepton:
      use: design
      process: chain
      chain: X1 > j X2, X2 > j X3, X3 > l X4
      masses: [900, 550, 350, 200]
      branching_ratio: 0.5
      events: 8000
    design_ttbar: {use: design, process: ttbar, events: 8000}
    design_z_jets: {use: design, process: z_jets, events: 2000}
    design_ttbar_met: {use: design, process: ttbar, bias: {pt: 200, factor: 8}, events: 8000}
    design_wz_met: {use: design, process: wz, bias: {pt: 170, factor: 20}, events: 2000}
    design_zz_met: {use: design, process: zz, bias: {pt: 170, factor: 20}, events: 2000}
  example: {sps1a: 8000, ttbar: 16000, design_ttbar: 8000} # events, for the target bundle_example
