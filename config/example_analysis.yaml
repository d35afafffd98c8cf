# envs/run snakemake analyses --cores 2 --configfile config/example_analysis.yaml
# docs/how-to/analysis.md leads from this file to your own. `example:` names the files that come
# with the package. The first two analyses take them for recorded data.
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
