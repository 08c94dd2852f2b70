#include "coding/attribute/kriging.h"

#if IW_X86
#define LANES 8
#define TARGET IW_AVX2
#include "coding/attribute/kriging_body.h"

TARGET void iw_krige_avx2(const iw_kriging *kriging, const iw_group *group,
                          iw_datum found[IW_GROUP_TARGETS]) {
    krige(kriging, group, found);
}
#endif
