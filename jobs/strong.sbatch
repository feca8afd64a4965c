#!/bin/bash
# A strong scaling study in one allocation, on 1, 2, 4, ... and all of its ranks.
#   sbatch -n RANKS -t TIME strong.sbatch CASE.ini [arguments of aflux-study scale]
#SBATCH --job-name=aflux-strong
#SBATCH --exclusive
#SBATCH --no-requeue

unset SLURM_CLUSTERS # it was for sbatch; from here on, this job's cluster is meant
# SLURM runs a copy of this file. It knows where the original is, but does not always answer.
for pause in 0 1 2 4 8 16 32; do
  [[ ${AFLUX_JOBS:=$(sleep "$pause" && squeue -hj "$SLURM_JOB_ID" -o %o | sed -E 's,/[^/]*\.sbatch.*,,;q')} ]] && break
done
# shellcheck source=jobs/common.sh
source "$AFLUX_JOBS/common.sh" || exit
sweep strong "$@"
