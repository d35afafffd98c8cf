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
