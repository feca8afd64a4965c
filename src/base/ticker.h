/* A thread that calls a function at intervals, whatever the rest of the rank is doing. */
#ifndef AF_BASE_TICKER_H
#define AF_BASE_TICKER_H

typedef struct af_ticker af_ticker;

/* NULL if the system has no thread to give, and then nothing is called. */
af_ticker *af_ticker_start(int milliseconds, void (*tick)(void *context), void *context);

/* Returns when no call is under way. NULL is fine. */
void af_ticker_stop(af_ticker *ticker);

#endif
