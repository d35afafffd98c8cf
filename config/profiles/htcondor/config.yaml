# snakemake --profile config/profiles/htcondor; docs/study/clusters.md has the site settings.
executor: htcondor
jobs: 100
local-cores: 1
retries: 2
keep-going: true
rerun-incomplete: true
latency-wait: 60
htcondor-jobdir: .snakemake/htcondor
# A job over its time or memory is held. Only once it counts as failed is it tried with more.
htcondor-held-timeout: 1
default-resources:
  getenv: true
  request_disk: "'1GB'"
  # Truth values, since the plugin would put quotes round NO.
  htcondor_submit_should_transfer_files: false
  htcondor_submit_transfer_executable: false
  # classad_AcctGroup: "'my_group'"
  # classad_AccountingGroup: "'my_group.my_login'"
  # requirements: "'OpSysMajorVer == 9'"
