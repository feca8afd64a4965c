#include "cli/signals.h"

#include <signal.h>
#include <stdatomic.h>
#include <time.h>
#include <unistd.h>

/* For how long a set-up may go on after TERM or INT, so as to leave a checkpoint. */
enum { GRACE_SECONDS = 2 };

static atomic_long first_signal_at;
static atomic_int ending_signal; /* the first TERM or INT */
static atomic_bool is_set_up;

static void die_of(int number) {
  (void)signal(number, SIG_DFL);
  (void)raise(number);
}

/* Nothing has been written yet, so nothing is lost. */
static void end_set_up(int number) {
  (void)number;
  static const char news[] = "aflux: ended by a signal during set-up; nothing was written\n";
  if (is_set_up) return;
  (void)!write(STDERR_FILENO, news, sizeof news - 1);
  die_of(ending_signal);
}

/* A second Ctrl-C ends the program at once. Some launchers send each signal twice, hence the pause.
 */
static void note_signal(int number) {
  const long now = time(NULL);
  if (first_signal_at == 0) first_signal_at = now;
  if (number == SIGINT && now > first_signal_at + 1) die_of(SIGINT);
  if (number == SIGUSR1 || is_set_up || ending_signal) return;
  ending_signal = number;
  (void)alarm(GRACE_SECONDS);
}

void af_signals_catch(void) {
  const struct sigaction action = {.sa_handler = note_signal, .sa_flags = SA_RESTART};
  (void)sigaction(SIGUSR1, &action, NULL);
  (void)sigaction(SIGTERM, &action, NULL);
  (void)sigaction(SIGINT, &action, NULL);
  (void)sigaction(SIGALRM, &(struct sigaction){.sa_handler = end_set_up, .sa_flags = SA_RESTART},
                  NULL);
  /* A closed log must not cost the run, and a limit on file sizes deserves a message. */
  (void)signal(SIGPIPE, SIG_IGN);
  (void)signal(SIGXFSZ, SIG_IGN);
}

void af_signals_note_set_up(void) {
  is_set_up = true;
}

bool af_signals_ask_to_stop(void) {
  return first_signal_at != 0;
}
