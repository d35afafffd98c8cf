# snakemake --profile config/profiles/htcondor; docs/clusters.md has the site settings.
executor: htcondor
jobs: 100
local-cores: 1
retries: 2
keep-going: true
rerun-incomplete: true
latency-wait: 60
htcondor-jobdir: .snakemake/htcondor
default-resources:
  getenv: true
  request_disk: "'1GB'"
  # htcondor_submit_accounting_group: "'my_group'"
  # requirements: "'OpSysMajorVer == 9'"
