/* The files of the web chat, which a bundle gets from its providers so that it can change them. */
#ifndef GT_WORKSPACE_WIZARD_ASSETS_H
#define GT_WORKSPACE_WIZARD_ASSETS_H

#include "draft/draft.h"

/* Makes assets/, and copies each file under assets/webchat-gui/ of each pack under providers/ that
 * the workspace lacks. */
gt_status gt_extract_assets(gt_draft *draft);

#endif
