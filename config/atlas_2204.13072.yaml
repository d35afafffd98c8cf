# envs/snakemake-conda analyses --cores 2 --configfile config/atlas_2204.13072.yaml
# ATLAS's search with two leptons and jets (arXiv:2204.13072), recast for two of its models.
# Its counts and contours are from HEPData 116034. docs/study/atlas.md has the comparison.
simulation:
  energy: 13000
  card: ATLAS
  # Run 2: medium leptons with tight isolation. The curves follow those of arXiv:1908.00005 and
  # 2012.00578, as GAMBIT has digitised them.
  card_settings:
    FastJetFinder: {ParameterR: 0.4}
    ElectronTrackingEfficiency: {EfficiencyFormula: (abs(eta) < 2.47) * 0.977}
    ElectronEfficiency: {EfficiencyFormula: (pt > 4.5) * 0.925 * (1 - 0.75 * exp(-pt / 23))}
    ElectronMomentumSmearing: {ResolutionFormula: sqrt(0.01 / energy + 0.01^2)} # the calorimeter's
    ElectronIsolation: {DeltaRMax: 0.2, PTRatioMax: 0.06}
    MuonTrackingEfficiency: {EfficiencyFormula: (abs(eta) < 2.5) * 0.975}
    MuonEfficiency: {EfficiencyFormula: (pt > 3) * (1 - 0.9 * exp(-pt / 14))}
    MuonIsolation: {DeltaRMax: 0.3, PTRatioMax: 0.06} # 0.04 in tracks, which are two thirds
  samples: # for the backgrounds' shapes
    ttbar_hard: {process: ttbar, bias: {pt: 300, factor: 20}, events: 24000}
    ww_hard: {process: ww, bias: {pt: 250, ht: 600, factor: 300}, events: 24000}
    zz_hard: {process: zz, bias: {pt: 300, ht: 700, factor: 1000}, events: 24000}
analyses:
  atlas_squarks: &search
    luminosity: 139
    data:
      events:
        C: [2, 1, 4, 2, 2, 17, 8, 2]
        Low: [4, 4, 10, 74, 8, 5, 7, 3, 3]
        Med: [11, 27, 18, 4, 5, 0]
        High: [7, 11, 1]
        ZLow: 35
        ZMed: 15
        ZHigh: 3
    backgrounds:
      before_fit: # with its statistical errors
        events:
          C: [3.44, 2.40, 1.34, 1.32, 0.61, 18.29, 3.38, 1.44]
          Low: [5.44, 3.52, 7.31, 82.43, 6.39, 5.08, 2.73, 1.62, 1.98]
          Med: [19.53, 27.94, 12.07, 7.51, 5.60, 1.09]
          High: [15.29, 11.09, 2.11]
        errors:
          C: [1.70, 1.52, 1.15, 1.13, 0.12, 2.10, 1.64, 1.21]
          Low: [1.90, 1.53, 1.98, 2.50, 1.25, 1.98, 1.56, 1.16, 1.20]
          Med: [4.16, 2.06, 3.09, 2.72, 2.21, 0.94]
          High: [2.48, 3.04, 1.13]
      fitted: # with all its errors
        events: {ZLow: 33, ZMed: 15.2, ZHigh: 4.5}
        errors: {ZLow: 4, ZMed: 2.4, ZHigh: 1.2}
    systematics:
      luminosity: 0.017
      jet_scale: 0.02
      simulated_rate: 0.11 # for the gain's simulations, as is the next
      flavor_ratio: [1, 0.05]
      shared_rate: {samples: before_fit, rate: 0.11} # what ZLow's error has beyond statistics
    regions:
      C:
        <<: &jets {jet_pt: 30, jet_eta: 2.8}
        met: 250
        require:
          - &leptons lepton_pt[1] > 25 && m_ll > 12 && pt_ll > 40
          - &apart dphi_jet_met[0] > 0.4 && dphi_jet_met[1] > 0.4 # so there are two jets
          - mt2 > 90
          - pt_ll < 100
          - met / sqrt(ht + pt_ll) > 10 # stands for the significance of the missing pT
        bins: {m_ll: [12, 31, 46, 61, 71, 81, 101, 201, inf]}
      Low:
        <<: *jets
        met: 250
        require: [*leptons, *apart, mt2 > 100, &low ht > 250 && pt_ll < 500]
        bins: {m_ll: [12, 41, 61, 81, 101, 141, 201, 301, 401, inf]}
      Med:
        <<: *jets
        met: 300
        require: [*leptons, *apart, mt2 > 75, &med ht > 500 && pt_ll < 800]
        bins: {m_ll: [12, 81, 101, 201, 301, 601, inf]}
      High:
        <<: *jets
        met: 300
        require: [*leptons, *apart, mt2 > 75, &high ht > 800]
        bins: {m_ll: [12, 101, 301, inf]}
      ZLow:
        <<: &on_z {jet_pt: 30, jet_eta: 2.8, bins: {m_ll: [81, 101]}}
        met: 250
        require: [*leptons, *apart, mt2 > 100, *low, n_jets >= 4, &peak m_ll > 81 && m_ll < 101]
      ZMed: {<<: *on_z, met: 300, require: [*leptons, *apart, mt2 > 75, *med, n_jets >= 4, *peak]}
      ZHigh: {<<: *on_z, met: 300, require: [*leptons, *apart, mt2 > 75, *high, n_jets >= 4, *peak]}
    plane:
      process: squarks_z
      masses: [x, (x + y) / 2, y]
      k_factor: 1.25 # ATLAS's contour is where its limits meet the cross section of ten squarks
      least_leptons: 2
      events: 6000
      points:
        [[800, 100], [800, 300], [800, 500], [800, 600], [1000, 800], [1200, 100], [1200, 300],
         [1200, 500], [1200, 700], [1200, 900], [1200, 1000], [1400, 700], [1400, 900],
         [1600, 100], [1600, 300], [1600, 500], [1600, 700], [1600, 900], [1600, 1300],
         [1800, 100], [1800, 700]]
      gain:
        chain: X1 > j X2, X2 > z X3, z > l l
        points: [[800, 500], [800, 600], [1200, 100], [1200, 700], [1200, 900], [1600, 100], [1600, 700]]
        shapes: &shapes
          ww:
            control: {sample: ww_hard, without: [mt2, n_jets]}
            simulation: &zz {sample: zz_hard, without: [n_jets]}
          tighter:
            control: {sample: ww_hard, without: [mt2, n_jets], require: [mt2 > 30]}
            simulation: {sample: zz_hard}
          ttbar:
            control: {sample: ttbar_hard, without: [mt2, n_jets, met, ht], require: [ht > 250]}
            simulation: *zz
      compare:
        ATLAS observed:
          [[618, 582], [745, 697], [800, 724], [891, 770], [945, 785], [944, 752], [1054, 796],
           [1186, 804], [1195, 850], [1313, 849], [1408, 821], [1433, 864], [1491, 839],
           [1530, 800], [1564, 727], [1582, 630], [1584, 533], [1567, 267], [1585, 73], [1602, 24]]
  atlas_gluinos:
    <<: *search
    plane:
      process: gluinos_slepton
      masses: [x, (x + y) / 2, (x + 3 * y) / 4, y]
      least_leptons: 2
      events: 6000
      points:
        [[1000, 100], [1000, 900], [1400, 1100], [1400, 1300], [1600, 1200], [1600, 1450],
         [1800, 800], [1800, 1200], [1800, 1500], [2100, 100], [2100, 500], [2100, 900],
         [2100, 1300], [2400, 100], [2400, 500], [2400, 1000]]
      gain:
        chain: X1 > j j X2, X2 > l X3, X3 > l X4
        points: [[1000, 900], [1400, 1100], [1600, 1200], [1800, 800], [1800, 1200], [2100, 100], [2100, 900]]
        shapes: *shapes
      compare:
        ATLAS observed:
          [[891, 841], [1116, 1067], [1291, 1231], [1400, 1297], [1509, 1359], [1673, 1368],
           [1812, 1333], [1900, 1236], [1959, 1091], [1980, 897], [2036, 874], [2095, 928],
           [2163, 921], [2201, 776], [2208, 558], [2236, 146], [2250, 24]]
