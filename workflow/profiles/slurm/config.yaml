# Needs: pip install snakemake-executor-plugin-slurm
executor: slurm
jobs: 100
retries: 2 # each retry doubles a job's memory and time
latency-wait: 60 # seconds for a shared file system to show a job's output
keep-going: true

# Without these, Slurm's defaults for your user apply.
# default-resources:
#   slurm_account: my_account
#   slurm_partition: my_partition

set-threads:
  overlap: 16
  consensus: 16
  align: 16
  polish: 16
