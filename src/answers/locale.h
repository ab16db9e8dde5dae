/* Locales as systems spell them, turned into language tags. */
#ifndef GT_ANSWERS_LOCALE_H
#define GT_ANSWERS_LOCALE_H

#include "base/arena.h"

/* "pt_br.UTF-8" gives "pt-BR". What names no language gives `fallback`. */
const char *gt_language_tag(gt_arena *arena, const char *locale, const char *fallback);

#endif
