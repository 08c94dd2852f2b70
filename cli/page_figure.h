/* The flags of a figure, as the page starts with them. The reader is view/page/src/form.js. */
#ifndef IW_CLI_PAGE_FIGURE_H
#define IW_CLI_PAGE_FIGURE_H

#include "settings/settings.h"

/* One JSON object, which the caller frees. `color` is null, or stands for that flag. */
iw_status iw_page_figure(const iw_settings *settings, const char *color, char **text, iw_error *err);

#endif
