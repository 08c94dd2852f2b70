/* The inside of the public encoder, for the files of this folder. */
#ifndef IW_API_ENCODER_ENCODER_H
#define IW_API_ENCODER_ENCODER_H

#include "include/isowave.h"
#include "pipeline/settings/settings.h"
#include "volume/supplied.h"

#include <locale.h>

typedef struct {
    char *name;
    iw_supply supply;
} iw_lent_attribute;

struct iw_encoder {
    iw_settings settings;
    locale_t locale; /* "C", since the host's may write 0,5 */

    iw_supply field; /* with a size of 0 until it is set */
    iw_lent_attribute attributes[IW_MOST_ATTRIBUTES];
    size_t attribute_count;
    iw_axis_coordinates axes[3];

    iw_progress_callback *progress;
    iw_cancel_callback *cancel;
    void *context;

    iw_bytes result;
};

#define iw_misuse(err, ...) iw_fail((err), IW_ERR_USAGE, __VA_ARGS__)
#define iw_no_encoder(err) iw_misuse((err), "the encoder is null")

#endif
