/* USR1, TERM and INT ask a run to stop with a checkpoint. */
#ifndef AF_CLI_SIGNALS_H
#define AF_CLI_SIGNALS_H

#include <stdbool.h>

void af_signals_catch(void);

/* Until this is called, TERM and INT end the program within seconds. */
void af_signals_note_set_up(void);

bool af_signals_ask_to_stop(void);

#endif
