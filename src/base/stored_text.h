/* The text that a frame holds of its case. */
#ifndef AF_BASE_STORED_TEXT_H
#define AF_BASE_STORED_TEXT_H

/* It is the effective case, and then for each table this mark, its name on a line, and its rows. */
#define AF_TABLE_MARK '\x1e'

#endif
