/* What lies behind the public handle of an open file. */
#ifndef IW_API_DECODER_DECODER_H
#define IW_API_DECODER_DECODER_H

#include "io/container/archive.h"

/* Where the bytes come from. `release`, unless it is null, frees the reader's context and the name. */
typedef struct {
    iw_reader reader;
    const char *name; /* for messages, or null */
    void (*release)(void *context);
    bool salvaging; /* list every surface whose head is whole */
} iw_decoder_source;

typedef struct {
    iw_surface_info info;
    iw_attribute_info *attributes;
} iw_decoder_entry;

struct iw_decoder {
    iw_decoder_source source;
    iw_archive archive;
    iw_decoder_entry *entries; /* one for each of the archive's surfaces */
};

/* Takes over the source, also when it fails. */
iw_status iw_decoder_open(iw_decoder_source source, int flags, iw_decoder **decoder, iw_error *err);

/* Brings what is told of a surface's attributes up to date with its labels. */
void iw_decoder_list_attributes(iw_decoder *decoder, size_t surface);

/* Puts the file's name, if it has one, before the message of a failure. */
iw_status iw_decoder_blame(const iw_decoder *decoder, iw_status status, iw_error *err);

/* A patch that stands alone, in its public form. `entry` keeps its ids apart from those of other patches.
 * False when out of memory. */
bool iw_decoded_of(const iw_header *header, const iw_brick *brick, size_t entry, const iw_patch *patch,
                   iw_decoded **mesh);

/* One piece, as it is stored. The caller frees the patch, also after a failure. */
iw_status iw_decoding_patch(const iw_decoding *decoding, size_t piece, iw_patch *patch, iw_error *err);

/* Gives what iw_decoding_patch would. It is asked for each piece in turn, until one fails. */
typedef struct {
    iw_status (*take)(void *context, size_t piece, iw_patch *patch, iw_error *err);
    void *context;
} iw_patch_supply;

/* The work of iw_decoding_mesh. With a null `supply` it decodes the pieces itself. */
iw_status iw_decoding_join(const iw_decoding *decoding, const iw_patch_supply *supply, iw_decoded **mesh,
                           iw_error *err);

#define iw_fail_null(err, what) iw_fail((err), IW_ERR_USAGE, "%s is null", (what))

#endif
