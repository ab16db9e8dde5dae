/* Checks the elements and the buttons of one Adaptive Card. */
#ifndef GT_CHECK_RULES_CARD_CONTENT_H
#define GT_CHECK_RULES_CARD_CONTENT_H

#include "check/rules/rule.h"

/* `targets` is a set of the names that a button may lead to, or NULL if errors hide some. The names
 * that the buttons do lead to are added to the checker's `pressed`. */
void gt_check_card(const gt_checker *checker, const gt_value *targets, const char *file,
                   const gt_value *card);

#endif
