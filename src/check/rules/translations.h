/* Checks that each locale has the texts that the cards and the English file ask for. */
#ifndef GT_CHECK_RULES_TRANSLATIONS_H
#define GT_CHECK_RULES_TRANSLATIONS_H

#include "check/rules/assets.h"

#define GT_USUAL_TRANSLATIONS "assets/i18n"

typedef struct gt_english {
    const char *name; /* of its entry */
    gt_asset asset;
} gt_english;

/* `path` is a folder of locales, or one file. The first call for a folder checks its locales. */
gt_status gt_translations_read(const gt_asset_reader *reader, const char *path,
                               gt_english *english);

/* Checks each {{i18n:KEY}} in a card, which stands in `file`. */
void gt_check_translated(const gt_checker *checker, const gt_english *english, const char *file,
                         const gt_value *card);

#endif
