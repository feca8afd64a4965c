#!/bin/bash
# One run that goes back into the queue at each time limit, and after losing a node, until it is done.
#   sbatch -n RANKS -t TIME requeue.sbatch CASE.ini|FOLDER [section.key=value ...]
#SBATCH --job-name=aflux
#SBATCH --requeue
#SBATCH --open-mode=append

unset SLURM_CLUSTERS # it was for sbatch; from here on, this job's cluster is meant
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

# The note holds the output folder, the files that were in it before the first part, and a line for
# each loss. Later parts need nothing of the case file. But until a part has saved something, the
# folder does not hold this job's settings, and the first command is repeated.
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
# the lack of a TERM must do. That may reach the subshell which asks before it reaches this shell.
is_cancelled() {
  local state
  state=$(job_field %T) || (($? > 128)) || state=RUNNING
  $terminated || [[ $state != RUNNING ]]
}

# Whether the run was killed from outside. The ranks that outlive a lost one end in all sorts of
# ways, so the status says little. But a run that fails by itself says why, crashes, or runs out of
# memory, and one that ends in order removes its lock.
was_cut_down() {
  case $status in
  0 | 2 | "$STOPPED_WITH_CHECKPOINT" | 132 | 135 | 136 | 139) return 1 ;; # ILL, BUS, FPE and SEGV
  esac
  ! has_logged '(^|: )aflux: |oom.kill|out of memory|segmentation fault' &&
    { ((status > 128)) || [[ -e $folder/.aflux-lock ]] || has_lost_ranks; }
}

give_up() {
  echo "aflux job: $1; to go on, submit the folder $folder" >&2
  rm -f "$note"
  exit "$status"
}

# SLURM requeues by itself too, after a preemption or when it is first to notice a lost node.
status=$STOPPED_WITH_CHECKPOINT terminated=false
((job <= most_jobs)) || give_up "not done after $most_jobs jobs; see site.sh"

echo "aflux job: part $job starts on $(job_ranks) ranks"
status=0
solve "$@" || status=$?

# The note stays, since this may be SLURM's own requeue.
if is_cancelled; then exit "$status"; fi
if was_cut_down; then
  echo lost >>"$note"
  losses=$(tail -n +2 "$note" | grep -cx lost)
  echo "aflux job: a node or a rank was lost, and the run ended with status $status" >&2
  ((losses <= ${most_losses:-3})) || give_up "that has happened $losses times; see site.sh"
elif ((status != STOPPED_WITH_CHECKPOINT)); then
  rm -f "$note"
  exit "$status"
fi
((job < most_jobs)) || give_up "not done after $job jobs; see site.sh"
patiently scontrol requeue "$SLURM_JOB_ID" || give_up "SLURM did not requeue the job"
