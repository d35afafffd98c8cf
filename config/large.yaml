# Twenty times the pseudo-experiments, for a cluster: about 9 GB of results.
scenarios:
  line: {experiments: 20000, batch_size: 2000}
  circle: {experiments: 20000, batch_size: 2000}
  sphere: {experiments: 4000, batch_size: 200}
  enhanced_sphere: {experiments: 4000, batch_size: 200}
  susy: {experiments: 1000, batch_size: 40}
