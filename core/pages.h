#ifndef IW_CORE_PAGES_H
#define IW_CORE_PAGES_H

#include <stddef.h>

/* Asks that what is not yet touched of an allocation comes in huge pages, where the system has them. */
void iw_prefer_huge_pages(void *memory, size_t bytes);

#endif
