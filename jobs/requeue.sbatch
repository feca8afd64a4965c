#!/bin/bash
# One run that goes back into the queue at each time limit, until it is done.
#   sbatch -n RANKS -t TIME requeue.sbatch CASE.ini|FOLDER [section.key=value ...]
#SBATCH --job-name=aflux
#SBATCH --requeue
#SBATCH --open-mode=append

# SLURM runs a copy of this file. It knows where the original is, but does not always answer.
for pause in 0 1 2 4 8 16 32; do
  [[ ${AFLUX_JOBS:=$(sleep "$pause" && squeue -hj "$SLURM_JOB_ID" -o %o | sed -E 's,/[^/]*\.sbatch.*,,;q')} ]] && break
done
# shellcheck source=jobs/common.sh
source "$AFLUX_JOBS/common.sh" || exit
(($#)) || refuse "give a case file, or the folder of a run to resume"

readonly STOPPED_WITH_CHECKPOINT=75

# aflux puts a name that is not plain in double quotes, and doubles those inside it.
output_folder() {
  "$AFLUX" check --ranks "$(job_ranks)" "$@" |
    sed -nE '/^\[output\]$/,/^$/{s/^directory = //;T;s/^"(.*)"$/\1/;s/""/"/g;p}'
}

# The note holds the output folder, and then the files that were in it before the first part. Later
# parts need nothing of the case file. But until a part has saved something, the folder does not hold
# this job's settings, and the first command is repeated.
note=.aflux-job-$SLURM_JOB_ID
job=$((${SLURM_RESTART_COUNT:-0} + 1))
if ((job > 1)) && [[ -s $note ]]; then
  IFS= read -r folder <"$note"
  if saved_files "$folder" | grep -vxFf "$note" >/dev/null; then set -- "$(realpath -- "$folder")"; fi
else
  folder=$(output_folder "$@")
  printf '%s\n' "$folder" "$(saved_files "$folder")" >"$note"
fi

# Requeueing a job that somebody has just cancelled would bring it back. If SLURM does not answer,
# the lack of a TERM must do.
is_cancelled() {
  local state
  state=$(job_field %T) || state=RUNNING
  $terminated || [[ $state != RUNNING ]]
}

echo "aflux job: part $job starts on $(job_ranks) ranks"
status=0 terminated=false
solve "$@" || status=$?

# The note stays, since this may be SLURM's own requeue after a preemption.
if is_cancelled; then exit "$status"; fi
if ((status == STOPPED_WITH_CHECKPOINT && job < most_jobs)); then
  # The requeue sends TERM, which must end the tries.
  trap - TERM
  if patiently scontrol requeue "$SLURM_JOB_ID"; then exit; fi
  echo "aflux job: SLURM did not requeue the job; to go on, submit the folder $folder" >&2
elif ((status == STOPPED_WITH_CHECKPOINT)); then
  echo "aflux job: not done after $job jobs; see site.sh" >&2
fi
rm -f "$note"
exit "$status"
