/* A surface that lies within one level of a refined mesh, clear of the walls, is the contour of that level as
 * an ordinary grid. So it can have wavelets and levels of detail. */
#ifndef IW_PIPELINE_ENCODE_ONE_LEVEL_H
#define IW_PIPELINE_ENCODE_ONE_LEVEL_H

#include "contour/sieve.h"
#include "settings/settings.h"
#include "volume/sampling/source.h"

/* The halvings of the level to code a surface on, or IW_LEAVES. The sieve is that of its leaves. */
int iw_level_for_surface(const iw_source *source, const iw_settings *settings, const iw_sieve *sieve);

#endif
