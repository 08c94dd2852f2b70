/* What the parts of the command info share, for surface files. */
#ifndef IW_CLI_INFO_H
#define IW_CLI_INFO_H

#include "pipeline/catalogue.h"

/* Of the isowave that made the surface, such as "1.2.3". */
iw_numeral iw_version_of(const iw_header *header);

/* Fails as wrong usage for a surface that was made from a mesh. */
iw_status iw_print_config(const iw_card *card, iw_error *err);

#endif
