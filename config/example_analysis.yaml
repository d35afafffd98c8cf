# envs/run snakemake analyses --cores 2 --configfile config/example_analysis.yaml
# docs/how-to/analysis.md leads from this file to your own. `example:` names the files that come
# with the package. All but `projection` take some of them for recorded data.
analyses:
  discovery: # data that hold a signal
    data: {files: ["example:sps1a", "example:ttbar"]}
    regions: &regions
      loose: {}
      tight: {met: 150, lepton_pt: 20, jet_pt: 35, require: [n_jets >= 2]}

  exclusion: # data that hold none, and a signal to set a limit on
    luminosity: 0.6 # in 1/fb: what the example's 16,000 ttbar events amount to
    data: {files: ["example:ttbar"]}
    signals:
      sps1a: {files: ["example:sps1a"], cross_section: 0.2} # in pb
    regions: *regions
    systematics: {jet_scale: 0.03, luminosity: 0.02}

  projection: # no data, so the results are the expected ones
    luminosity: 1
    projections: [10]
    backgrounds:
      ttbar: {files: ["example:ttbar"], cross_section: 26.9}
    signals:
      sps1a: {files: ["example:sps1a"], cross_section: 0.2}
    regions:
      loose: {}

  search: # as the experiments publish one, with the background from a normalised simulation
    luminosity: 0.6
    data: {files: ["example:ttbar"]}
    backgrounds: # other events of the same process
      top: {files: ["example:design_ttbar"], cross_section: 26.9, normalized_in: CR}
    signals:
      sps1a: {files: ["example:sps1a"], cross_section: 0.2}
    regions:
      CR: {role: control, flavor: opposite, met: 100}
      VR: {role: validation, require: [met > 70, met < 100]}
      SR: {met: 100, bins: {m_ll: [12, 41, 61, 81, 101, 201]}}
    distributions: [met, n_jets]
    systematics:
      hard_jets: # a reweighting that tilts the jets' spectrum
        samples: top
        weight: {up: 1 + sum(Jet.PT) / 2000, down: 1 / (1 + sum(Jet.PT) / 2000)}
      signal_efficiency: {samples: sps1a, rate: 0.05}
