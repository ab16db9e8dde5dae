/* Keeps keys and passwords out of messages, because messages end up in logs. */
#ifndef GT_BASE_CONCEAL_H
#define GT_BASE_CONCEAL_H

/* Puts GT_HIDDEN in the place of whatever looks like a key, and drops a login from each URL.
 * The text never grows. */
void gt_conceal(char *text);

#endif
