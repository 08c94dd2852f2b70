#include "pipeline/encode/one_level.h"

#include "coding/coding.h"

/* The level is read all over the domain. Its samples may be so many, and as many more for each triangle as
 * take about the time of coding that. A basis that is asked for may cost more. */
static const double FEW_SAMPLES = 0x1p21, SAMPLES_A_TRIANGLE = 512, ASKED_SAMPLES = 0x1p30;

int iw_level_for_surface(const iw_source *source, const iw_settings *settings, const iw_sieve *sieve) {
    if (settings->basis == IW_CODING_CELLS || sieve->gaps || sieve->at_border || sieve->triangles == 0 ||
        sieve->levels & (sieve->levels - 1))
        return IW_LEAVES;
    const int halvings = __builtin_ctz(sieve->levels);
    for (size_t n = 0; n <= source->attribute_count; n++)
        if (!iw_field_level_grid(iw_source_field(source, n), halvings) ||
            iw_field_twin(iw_source_field(source, n)))
            return IW_LEAVES;
    const int64_t *size = iw_field_level_grid(source->field, halvings)->samples;
    const double most = (settings->basis == IW_BASIS_AUTO ? FEW_SAMPLES : ASKED_SAMPLES) +
                        SAMPLES_A_TRIANGLE * (double)sieve->triangles;
    return (double)size[0] * (double)size[1] * (double)size[2] <= most ? halvings : IW_LEAVES;
}
