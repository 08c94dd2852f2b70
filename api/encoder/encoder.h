/* The inside of the public encoder, for the files of this folder. */
#ifndef IW_API_ENCODER_ENCODER_H
#define IW_API_ENCODER_ENCODER_H

#include "include/isowave.h"
#include "settings/settings.h"
#include "volume/source/tile.h"
#include "volume/supplied.h"

#include <locale.h>

typedef struct {
    iw_strided samples; /* its box counts in its level's samples, as the caller gave it */
    int level;
    size_t turn; /* of two with one box, the later replaces the earlier */
} iw_lent_block;

/* An array, whole or in blocks. */
typedef struct {
    char *name;       /* null for the field */
    iw_supply supply; /* with a size of 0 unless it is whole */
    iw_lent_block *blocks;
    size_t block_count, block_capacity;
} iw_lent_array;

struct iw_encoder {
    iw_settings settings;
    locale_t locale; /* "C", since the host's may write 0,5 */

    iw_lent_array
        arrays[1 + IW_MOST_ATTRIBUTES]; /* the field, which may be empty, and then those with names */
    size_t array_count;
    size_t turns;
    iw_status refusal; /* of a block, since they were cleared */
    iw_error refused;
    iw_axis_coordinates axes[3];

    iw_progress_callback *progress;
    iw_cancel_callback *cancel;
    void *context;

    iw_bytes result;
};

/* Leaves out the blocks that later ones replace. */
void iw_encoder_tidy_blocks(iw_encoder *encoder);

#define iw_misuse(err, ...) iw_fail((err), IW_ERR_USAGE, __VA_ARGS__)
#define iw_no_encoder(err) iw_misuse((err), "the encoder is null")

#endif
