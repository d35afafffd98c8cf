# envs/snakemake-conda analyses --cores 2 --configfile config/example_plane.yaml
# The example's ttbar stands for data. With so little luminosity only light squarks are in reach.
analyses:
  plane:
    luminosity: 0.6
    data: {files: ["example:ttbar"]}
    plane:
      process: cascade
      x: [300, 400, 500, 600]
      y: [50, 110, 170]
      masses: [x, y + 80, y + 45, y]
      events: 2000
      k_factor: 5 # the chain makes a squark with a neutralino; this stands for further channels
    regions:
      loose: {}
      tight: {met: 150, lepton_pt: 20, jet_pt: 35, require: [n_jets >= 2]}
