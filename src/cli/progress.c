#include "cli/progress.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define TERMINAL_PAUSE 0.2
#define FIRST_LOG_PAUSE 1.0 /* it doubles from line to line */
#define LONGEST_LOG_PAUSE 120.0
#define SMOOTHING_SECONDS 5.0

/* Open MPI gives every rank a pseudo-terminal, even in a batch job: ask where mpirun's output goes.
 */
static bool launcher_has_terminal(void) {
  char link[64], target[64] = {0};
  (void)snprintf(link, sizeof link, "/proc/%d/fd/1", (int)getppid());
  if (readlink(link, target, sizeof target - 1) < 0) return false;
  const bool terminal = strncmp(target, "/dev/pts/", 9) == 0 || strncmp(target, "/dev/tty", 8) == 0;
  /* A wrapper between mpirun and us would have our own pseudo-terminal. */
  const char *own = ttyname(STDOUT_FILENO);
  return terminal && own && strcmp(own, target) != 0;
}

af_meter af_meter_create(double cells) {
  const char *kind = getenv("TERM");
  const bool terminal = isatty(STDOUT_FILENO) && !(kind && strcmp(kind, "dumb") == 0) &&
                        (!getenv("OMPI_COMM_WORLD_RANK") || launcher_has_terminal());
  return (af_meter){
      .cells = cells, .terminal = terminal, .pause = terminal ? TERMINAL_PAUSE : FIRST_LOG_PAUSE};
}

static double share_done(const af_progress *p) {
  return fmax(p->time / p->end, p->max_steps > 0 ? (double)p->step / (double)p->max_steps : 0);
}

static void show(af_meter *meter, const af_progress *p, double speed, double residual) {
  const double left = fmin(ceil((1 - share_done(p)) / meter->share_rate), 3600 * 9999.0);
  char line[160];
  (void)snprintf(line, sizeof line,
                 "%3.0f%%  t = %-10.4g step %-7lld %.3g M cell-steps/s  %.0f:%02.0f:%02.0f left",
                 floor(100 * share_done(p)), p->time, (long long)p->step, 1e-6 * speed,
                 floor(left / 3600), fmod(floor(left / 60), 60), fmod(left, 60));
  if (!isnan(residual))
    (void)snprintf(line, sizeof line, "step %-7lld residual %-9.2e %.3g M cell-steps/s",
                   (long long)p->step, residual, 1e-6 * speed);

  if (meter->terminal) {
    struct winsize window = {0};
    const bool known = ioctl(STDOUT_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col > 0;
    printf("\r%.*s\033[K", known ? window.ws_col - 1 : 79, line);
  } else {
    puts(line);
  }
  (void)fflush(stdout);
  meter->showing = meter->terminal;
}

void af_meter_update(af_meter *meter, const af_progress *progress, double residual) {
  const double now = MPI_Wtime();
  const double seconds = now - meter->last_at;
  if (meter->started && seconds < meter->pause) return;
  if (meter->started) {
    const double rate = (share_done(progress) - share_done(&meter->last)) / seconds;
    const double weight = meter->share_rate == 0 ? 1 : fmin(1, seconds / SMOOTHING_SECONDS);
    meter->share_rate += weight * (rate - meter->share_rate);
    const double steps = (double)(progress->step - meter->last.step);
    show(meter, progress, steps * meter->cells / seconds, residual);
    if (!meter->terminal) meter->pause = fmin(2 * meter->pause, LONGEST_LOG_PAUSE);
  }
  meter->started = true;
  meter->last = *progress;
  meter->last_at = now;
}

void af_meter_clear(af_meter *meter) {
  if (!meter->showing) return;
  fputs("\r\033[K", stdout);
  (void)fflush(stdout);
  meter->showing = false;
}
