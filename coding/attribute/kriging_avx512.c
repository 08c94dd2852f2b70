#include "coding/attribute/kriging.h"

#if IW_X86
#define LANES 16
#define TARGET IW_AVX512
#include "coding/attribute/kriging_body.h"

TARGET void iw_krige_avx512(const iw_kriging *kriging, const iw_group *group,
                            iw_datum found[IW_GROUP_TARGETS]) {
    krige(kriging, group, found);
}
#endif
