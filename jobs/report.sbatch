#!/bin/bash
# The table and the plot of a study. aflux-study --submit queues this behind its runs.
#   sbatch report.sbatch [--python=PYTHON] FOLDER
# PYTHON is one that has the package aflux itself, from pip.
#SBATCH --job-name=aflux-report
#SBATCH --ntasks=1
#SBATCH --time=10

unset SLURM_CLUSTERS # it was for sbatch; from here on, this job's cluster is meant
# SLURM runs a copy of this file. It knows where the original is, but does not always answer.
for pause in 0 1 2 4 8 16 32; do
  [[ ${AFLUX_JOBS:=$(sleep "$pause" && squeue -hj "$SLURM_JOB_ID" -o %o | sed -E 's,/[^/]*\.sbatch.*,,;q')} ]] && break
done
# shellcheck source=jobs/common.sh
source "$AFLUX_JOBS/common.sh" || exit
if [[ ${1:-} == --python=* ]]; then exec "${1#*=}" -m aflux.study report "${@:2}"; fi
study report "$@"
