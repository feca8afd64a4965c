#!/bin/bash
# One run. It writes a checkpoint and exits with status 75 if the time limit comes first.
#   sbatch -n RANKS -t TIME run.sbatch CASE.ini|FOLDER [section.key=value ...]
#SBATCH --job-name=aflux
#SBATCH --no-requeue

unset SLURM_CLUSTERS # it was for sbatch; from here on, this job's cluster is meant
# SLURM runs a copy of this file. It knows where the original is, but does not always answer.
for pause in 0 1 2 4 8 16 32; do
  [[ ${AFLUX_JOBS:=$(sleep "$pause" && squeue -hj "$SLURM_JOB_ID" -o %o | sed -E 's,/[^/]*\.sbatch.*,,;q')} ]] && break
done
# shellcheck source=jobs/common.sh
source "$AFLUX_JOBS/common.sh" || exit
solve "$@"
