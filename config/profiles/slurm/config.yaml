# snakemake --profile config/profiles/slurm; docs/study/clusters.md has the site settings.
executor: slurm
jobs: 100
local-cores: 1
retries: 2
keep-going: true
rerun-incomplete: true
latency-wait: 60
# default-resources:
#   slurm_account: my_account
#   slurm_partition: my_partition
# slurm-status-command: squeue # where there is no accounting database
