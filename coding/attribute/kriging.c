#define LANES 4
#define TARGET
#include "coding/attribute/kriging_body.h"

void iw_krige(const iw_kriging *kriging, const iw_group *group, iw_datum found[IW_GROUP_TARGETS]) {
#if IW_X86
    if (kriging->vectors == IW_VECTORS_AVX512)
        iw_krige_avx512(kriging, group, found);
    else if (kriging->vectors == IW_VECTORS_AVX2)
        iw_krige_avx2(kriging, group, found);
    else
#endif
        krige(kriging, group, found);
}
