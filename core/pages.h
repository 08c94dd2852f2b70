/* Memory for arrays of megabytes that are written once through. Touching fresh pages can cost more than the
 * work itself, so this asks for huge ones where the system has them. */
#ifndef IW_CORE_PAGES_H
#define IW_CORE_PAGES_H

#include <stddef.h>

/* As iw_alloc for `bytes`, and freed with iw_free. */
void *iw_alloc_pages(size_t bytes);

#endif
