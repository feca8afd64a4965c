#!/bin/bash
# The runs of a sweep. aflux-study sweep --submit writes their cases and the list, and queues this.
#   sbatch --array=0-LAST -n RANKS array.sbatch FOLDER LIST
# A line of the list has the name of a run and its overrides, with tabs between. Of N tasks, each
# takes every Nth line.
#SBATCH --job-name=aflux-sweep
#SBATCH --no-requeue

unset SLURM_CLUSTERS # it was for sbatch; from here on, this job's cluster is meant
# SLURM runs a copy of this file. It knows where the original is, but does not always answer.
for pause in 0 1 2 4 8 16 32; do
  [[ ${AFLUX_JOBS:=$(sleep "$pause" && squeue -hj "$SLURM_JOB_ID" -o %o | sed -E 's,/[^/]*\.sbatch.*,,;q')} ]] && break
done
# shellcheck source=jobs/common.sh
source "$AFLUX_JOBS/common.sh" || exit
[[ $# == 2 && ${SLURM_ARRAY_TASK_ID:-} ]] || refuse "this script is for aflux-study sweep --submit"

readonly STOPPED_WITH_CHECKPOINT=75

share=$(sed -n "$((SLURM_ARRAY_TASK_ID + 1))~${SLURM_ARRAY_TASK_COUNT}p" <"$2")
mapfile -t lines <<<"$share"
end=$(deadline) worst=0 terminated=false interrupted=false
for line in "${lines[@]}"; do
  if $interrupted; then break; fi
  IFS=$'\t' read -ra words <<<"$line"
  run=$1/${words[0]}
  origin=$run.ini
  if [[ $(saved_files "$run") ]]; then origin=$run; fi
  status=0
  solve "$origin" "${words[@]:1}" "output.directory=$run" >>"$run.log" 2>&1 || status=$?
  echo "aflux job: ${words[0]} ended with status $status"
  ((status == 0)) || worst=$status
  if $terminated; then break; fi
  # The report tells by this line a run that failed from one that was killed.
  echo "exit status $status" >>"$run.log"
  if ((status == STOPPED_WITH_CHECKPOINT)) || [[ $end && $(date +%s) -ge $end ]]; then break; fi
done
exit "$worst"
