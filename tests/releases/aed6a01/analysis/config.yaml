analyses:
  search:
    luminosity: 0.03
    data:
      files: [data.root]
      reading: {cuts: ["MissingET.MET > 5"]}
    backgrounds:
      ttbar: {files: [ttbar.root], cross_section: 8}
      other: {files: [other.lhe.gz], cross_section: 0.1, estimate: simulation}
    signals:
      sps1a: {files: [signal.root], cross_section: 8, k_factor: 1.3}
    regions:
      loose: {jet_pt: 30, require: [m_ll < 300]}
    systematics: {jet_scale: 0.02, luminosity: 0.017, simulated_rate: 0.2}
