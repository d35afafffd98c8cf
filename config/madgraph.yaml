# The paper from MadGraph's events, within an hour on 2 cores:
#   envs/snakemake-conda --cores 2 --configfile config/madgraph.yaml
sources: {signal: madgraph, ttbar: madgraph}
scenarios:
  susy: {experiments: 20}
