/* Settings that are allowed, but hardly meant. */
#ifndef AF_CASE_DOUBTS_H
#define AF_CASE_DOUBTS_H

#include "case/entries.h"

/* Gives a valid case its warnings, and remarks to the entries that do less than they seem to. */
void af_note_doubts(af_case *c, af_entries *entries);

#endif
