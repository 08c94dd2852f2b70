#include "api/encoder/accord.h"

#include "io/container/wire.h"

#include <stdio.h>
#include <string.h>

/* Appends a subject and its value, each with a zero at its end. */
static void state(iw_bytes *terms, const char *kind, const char *name, const char *value) {
    iw_bytes_append(terms, kind, strlen(kind));
    iw_bytes_append(terms, name, strlen(name) + 1);
    iw_bytes_append(terms, value, strlen(value) + 1);
}

static void state_terms(const iw_encoder *encoder, const char *path, iw_bytes *terms) {
    state(terms, "the ", "path", path);
    for (const iw_setting *row = IW_SETTINGS; row->key; row++) {
        const char *text = encoder->settings.texts[row - IW_SETTINGS];
        if (strcmp(row->key, "threads") != 0 && strcmp(row->key, "memory") != 0)
            state(terms, "the key ", row->key, text ? text : "not set");
    }
    for (int axis = 0; axis < 3; axis++) {
        const iw_axis_coordinates *own = &encoder->axes[axis];
        char words[80];
        (void)snprintf(
            words, sizeof words, "%lld values with the checksum %08x", (long long)own->count,
            iw_crc32(0, (iw_span){(const uint8_t *)own->values, (size_t)own->count * sizeof(double)}));
        state(terms, "the list of the whole grid's coordinates along ", (const char[]){"xyz"[axis], 0},
              own->count ? words : "not set");
    }
}

static const char *after(const char *text) {
    return text + strlen(text) + 1;
}

static iw_status compare(const iw_bytes *own, const iw_bytes *leaders, iw_error *err) {
    if (own->failed) return iw_fail_memory(err);
    const char *here = (const char *)own->data, *there = (const char *)leaders->data, *end = here + own->size;
    for (; here < end; here = after(after(here)), there = after(after(there)))
        if (strcmp(after(here), after(there)) != 0)
            return iw_misuse(err, "%s is %s, but on rank 0 it is %s", here, after(here), after(there));
    return IW_OK;
}

iw_status iw_check_accord(const iw_encoder *encoder, const char *path, const iw_ranks *ranks, iw_error *err) {
    iw_bytes own = {0}, leaders = {0};
    state_terms(encoder, path, ranks->rank == 0 ? &leaders : &own);
    iw_status status = ranks->broadcast(ranks->context, &leaders, err);
    if (status == IW_OK && ranks->rank > 0) status = compare(&own, &leaders, err);
    iw_bytes_free(&own);
    iw_bytes_free(&leaders);
    return ranks->agree(ranks->context, status, err);
}
