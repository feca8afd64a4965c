# shellcheck shell=bash
# What the scripts in this folder share. They set AFLUX_JOBS to the folder first.

export AFLUX_JOBS
# Before the strict mode, which module commands do not survive.
# shellcheck source=jobs/site.sh
source "${AFLUX_SITE:-$AFLUX_JOBS/site.sh}" || exit 2
set -euo pipefail

refuse() {
  echo "aflux job: $*" >&2
  exit 2
}

# The folder is either in a checkout or in PREFIX/share/aflux.
for candidate in "$AFLUX_JOBS/../build/aflux" "$AFLUX_JOBS/../../../bin/aflux" aflux; do
  AFLUX=${AFLUX:-$(type -P "$candidate" || true)}
done
[[ -n $AFLUX ]] || refuse "cannot find the aflux program: run make, or set AFLUX in site.sh"
export AFLUX MPIEXEC=$launcher

# patiently COMMAND ...: a busy SLURM controller fails a call now and then.
patiently() {
  local pause
  for pause in 0.5 1 2 4; do
    if "$@"; then return; fi
    sleep "$pause"
  done
  "$@"
}

job_field() {
  local job=$SLURM_JOB_ID
  # One task of an array has the array's own number, for which squeue lists them all.
  if [[ ${SLURM_ARRAY_JOB_ID:-} ]]; then job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID; fi
  SLURM_TIME_FORMAT=%s patiently squeue --noheader --jobs "$job" --format "$1"
}

# SLURM does not always set SLURM_NTASKS unless the job was given -n. Its default is a task a node.
job_ranks() {
  echo "${SLURM_NTASKS:-$((${SLURM_JOB_NUM_NODES:-1} * ${SLURM_NTASKS_PER_NODE:-1}))}"
}

# When the run must have ended, in seconds since 1970, or nothing. SLURM sets its variable only from
# version 23.02 on.
deadline() {
  local end=${SLURM_JOB_END_TIME:-}
  if [[ -z $end ]] && ! end=$(job_field %e); then
    echo "aflux job: warning: SLURM does not say when the job ends, so the run cannot stop in time" >&2
  fi
  if [[ $end =~ ^[0-9]+$ ]]; then echo $((end - margin)); fi
}

# is_earlier_output PATH: whether it is for `aflux resume`, not `aflux run`.
is_earlier_output() { [[ -d $1 || $1 == *.h5 ]]; }

# saved_files FOLDER: a line for each frame and checkpoint, which changes if the file is replaced.
saved_files() {
  find "$(realpath -m -- "$1")" -maxdepth 1 \( -name 'frame_[0-9]*.h5' -o -name checkpoint.h5 \) \
    -printf '%f %i %T@\n' 2>/dev/null || true
}

# has_logged PATTERN: whether the last `solve` has. Its log is a file that others appended to before.
log=/proc/$$/fd/2
has_logged() { [[ -f $log ]] && tail -c "+$((log_start + 1))" "$log" | grep -v 'aflux: warning' | grep -iE "$1" >/dev/null; }

# srun may end with status 0 after these.
has_lost_ranks() { has_logged 'error: .*(node failure|launch failed)'; }

# solve SOURCE [OVERRIDE ...]: runs a case, or resumes earlier output, on all the job's ranks.
# It sets `terminated` if the job is told to end meanwhile, and `interrupted` at any USR1 from then on.
solve() {
  local verb=run start child status
  (($#)) || refuse "give a case file, or the folder of a run to resume"
  if is_earlier_output "$1"; then verb=resume; fi
  read -ra start <<<"$launcher"
  # srun overwrites the variable in each task, so the task itself must set it.
  # shellcheck disable=SC2016
  start+=(-n "$(job_ranks)" /bin/sh -c 'export SLURM_JOB_END_TIME="$0"; exec "$@"' "$(deadline)")
  log_start=$(stat -L -c %s "$log" 2>/dev/null) || log_start=0
  # In the background, because a shell runs its traps only between commands.
  "${start[@]}" "$AFLUX" "$verb" "$@" &
  child=$!
  # TERM may reach this shell alone. It goes on as USR1, after which mpirun waits for the ranks.
  trap 'interrupted=true; kill -USR1 "$child" 2>/dev/null || true' USR1
  trap 'terminated=true; kill -USR1 "$child" 2>/dev/null || true' TERM
  while kill -0 "$child" 2>/dev/null; do wait "$child" || true; done
  wait "$child" && status=0 || status=$?
  # Nothing is left to save. A requeue sends TERM too, which must end the script's tries.
  trap 'interrupted=true' USR1
  trap - TERM
  if ((status == 0)) && has_lost_ranks; then status=1; fi
  return "$status"
}

study() { "$AFLUX_JOBS/../tools/aflux-study" "$@"; }

# sweep strong|weak CASE [ARGUMENT ...]: a scaling study on up to all the job's ranks.
sweep() {
  local all counts ranks
  all=$(job_ranks)
  counts=$all
  for ((ranks = 1; ranks < all; ranks *= 2)); do counts+=,$ranks; done
  study scale "$1" --ranks "$counts" "${@:2}"
}
