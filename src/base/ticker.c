#include "base/ticker.h"

#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdbool.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

struct af_ticker {
  pthread_t thread;
  int stop; /* becomes readable when the thread is to end */
  int milliseconds;
  void (*tick)(void *);
  void *context;
};

static void *keep_time(void *argument) {
  const af_ticker *ticker = argument;
  struct pollfd stop = {.fd = ticker->stop, .events = POLLIN};
  while (poll(&stop, 1, ticker->milliseconds) <= 0)
    ticker->tick(ticker->context);
  return NULL;
}

/* Signals stay with the threads that had them. */
static bool start_thread(af_ticker *ticker) {
  sigset_t all, before;
  (void)sigfillset(&all);
  (void)pthread_sigmask(SIG_SETMASK, &all, &before);
  const bool started = pthread_create(&ticker->thread, NULL, keep_time, ticker) == 0;
  (void)pthread_sigmask(SIG_SETMASK, &before, NULL);
  return started;
}

af_ticker *af_ticker_start(int milliseconds, void (*tick)(void *context), void *context) {
  af_ticker *ticker = malloc(sizeof *ticker);
  if (!ticker) return NULL;
  *ticker = (af_ticker){.stop = eventfd(0, EFD_CLOEXEC),
                        .milliseconds = milliseconds,
                        .tick = tick,
                        .context = context};
  if (ticker->stop >= 0 && start_thread(ticker)) return ticker;
  if (ticker->stop >= 0) (void)close(ticker->stop);
  free(ticker);
  return NULL;
}

void af_ticker_stop(af_ticker *ticker) {
  if (!ticker) return;
  (void)eventfd_write(ticker->stop, 1);
  (void)pthread_join(ticker->thread, NULL);
  (void)close(ticker->stop);
  free(ticker);
}
