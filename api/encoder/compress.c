/* From what an encoder holds to an .isw file. */
#include "api/encoder/encoder.h"

#include "api/encoder/host.h"
#include "core/alloc.h"
#include "io/container/archive.h"
#include "io/file/spool.h"
#include "pipeline/encode/compress.h"
#include "pipeline/replace.h"
#include "pipeline/settings/kinds.h"
#include "volume/statistics.h"

#include <pthread.h>
#include <string.h>

typedef struct {
    const iw_encoder *encoder;
    iw_writer out;
    const char *beside;
    iw_resources resources;
    pthread_mutex_t lock; /* over the caller's monitor */
    bool cancelled;

    iw_source source;
    size_t count;
    iw_product *products;
    iw_spool *spools; /* where several surfaces wait to be put in one file */
    iw_status status;
    iw_error error;
} compression;

static void tell_progress(void *context, int64_t done, int64_t total) {
    compression *self = context;
    pthread_mutex_lock(&self->lock);
    if (self->encoder->progress) self->encoder->progress(self->encoder->context, done, total);
    pthread_mutex_unlock(&self->lock);
}

static bool should_stop(void *context) {
    compression *self = context;
    pthread_mutex_lock(&self->lock);
    if (self->encoder->cancel && !self->cancelled)
        self->cancelled = self->encoder->cancel(self->encoder->context);
    const bool cancelled = self->cancelled;
    pthread_mutex_unlock(&self->lock);
    return cancelled;
}

static iw_status check_complete(const iw_encoder *encoder, iw_error *err) {
    const int64_t *size = encoder->field.samples;
    if (size[0] == 0) return iw_misuse(err, "there is no field: set an array or a callback first");
    if (!encoder->settings.isovalues) return iw_misuse(err, "the key 'isovalues' is not set");
    for (size_t i = 0; i < encoder->attribute_count; i++) {
        const int64_t *own = encoder->attributes[i].supply.samples;
        if (memcmp(own, size, sizeof encoder->field.samples) != 0)
            return iw_misuse(
                err, "the attribute %s has %lld x %lld x %lld samples, but the field %lld x %lld x %lld",
                encoder->attributes[i].name, (long long)own[0], (long long)own[1], (long long)own[2],
                (long long)size[0], (long long)size[1], (long long)size[2]);
    }
    /* Here a step and a time are recorded, and do not compete to choose. */
    iw_settings untimed = encoder->settings;
    untimed.has_time = false;
    return iw_settings_check(&untimed, err);
}

static iw_status open_field(const iw_encoder *encoder, const char *name, const iw_supply *supply,
                            iw_field **field, iw_error *err) {
    const iw_settings *settings = &encoder->settings;
    const iw_step step = {.number = settings->step,
                          .time = settings->time,
                          .has_number = settings->has_step,
                          .has_time = settings->has_time};
    const iw_status status =
        iw_field_supplied(name, supply, encoder->axes, &step, &settings->field, field, err);
    return status == IW_ERR_INPUT ? IW_ERR_USAGE : status; /* a grid's place is the caller's own doing */
}

static iw_status open_source(compression *self, iw_error *err) {
    const iw_encoder *encoder = self->encoder;
    const iw_settings *settings = &encoder->settings;
    self->source = (iw_source){.name = "", .step = settings->step};
    iw_status status = open_field(encoder, settings->datasets ? settings->datasets : "field", &encoder->field,
                                  &self->source.field, err);
    for (size_t i = 0; i < encoder->attribute_count && status == IW_OK; i++) {
        const iw_lent_attribute *attribute = &encoder->attributes[i];
        iw_field *field = NULL;
        status = open_field(encoder, attribute->name, &attribute->supply, &field, err);
        if (status == IW_OK) status = iw_source_carry(&self->source, field, attribute->name, err);
    }
    return status;
}

/* One that is there already is left out: two percentiles may come to one value. */
static iw_status add_isovalue(compression *self, const char *text, iw_error *err) {
    double typed = 0;
    bool percentile = false;
    (void)iw_parse_isovalue(text, &typed, &percentile);
    double isovalue = typed;
    if (should_stop(self)) return iw_fail(err, IW_ERR_CANCELLED, "stopped on request");
    const int threads = self->resources.memory ? 1 : self->resources.threads;
    const iw_status status =
        percentile ? iw_field_percentiles(self->source.field, threads, 1, &typed, &isovalue, err) : IW_OK;
    size_t at = 0;
    while (at < self->count && self->products[at].isovalue.value != isovalue) at++;
    if (status == IW_OK && at == self->count)
        self->products[self->count++].isovalue = (iw_isovalue){isovalue, typed, percentile};
    return status;
}

static iw_status plan_products(compression *self, iw_error *err) {
    iw_list texts = {0};
    const bool room = iw_list_split(&texts, self->encoder->settings.isovalues) &&
                      IW_NEW_ZERO(self->products, texts.count) && IW_NEW_ZERO(self->spools, texts.count);
    iw_status status = room ? IW_OK : iw_fail_memory(err);
    for (size_t i = 0; i < texts.count && status == IW_OK; i++)
        status = add_isovalue(self, texts.items[i], err);
    iw_list_free(&texts);
    for (size_t i = 0; i < self->count; i++) {
        self->products[i].beside = self->spools[i].beside = self->beside;
        self->products[i].out = self->count == 1 ? self->out : iw_spool_writer(&self->spools[i]);
    }
    return status;
}

static iw_status gather_surfaces(compression *self, iw_error *err) {
    iw_status status = IW_OK;
    for (size_t i = 0; i < self->count && status == IW_OK; i++) {
        iw_reader reader;
        iw_archive archive = {0};
        status = iw_spool_reader(&self->spools[i], &reader, err);
        if (status == IW_OK) status = iw_archive_open(reader, false, &archive, err);
        if (status == IW_OK)
            status = iw_archive_copy(&reader, archive.surfaces, self->count - 1 - i, &self->out, err);
        iw_archive_close(&archive);
    }
    return status;
}

static void work(void *context) {
    compression *self = context;
    iw_error *err = &self->error;
    iw_status status = check_complete(self->encoder, err);
    if (status == IW_OK) status = open_source(self, err);
    if (status == IW_OK) status = plan_products(self, err);
    if (status == IW_OK)
        status = iw_compress(&self->source, &self->encoder->settings, self->products, self->count, &IW_ALONE,
                             &self->resources, &(iw_timing){0}, err);
    if (status == IW_OK && self->count > 1) status = gather_surfaces(self, err);
    for (size_t i = 0; i < self->count; i++) iw_spool_free(&self->spools[i]);
    iw_free(self->spools);
    iw_free(self->products);
    iw_source_close(&self->source);
    self->status = status;
}

static iw_status compress_to(const iw_encoder *encoder, iw_writer out, const char *beside, iw_error *err) {
    const iw_settings *settings = &encoder->settings;
    compression self = {.encoder = encoder, .out = out, .beside = beside, .lock = PTHREAD_MUTEX_INITIALIZER};
    self.resources =
        (iw_resources){.threads = settings->threads ? (int)settings->threads : iw_default_threads(),
                       .memory = settings->memory,
                       .monitor = {&self, tell_progress, should_stop}};
    if (!iw_host_run_apart(encoder->locale, self.resources.threads == 1, work, &self))
        self.status = iw_fail(&self.error, IW_ERR_MEMORY, "cannot start a thread");
    pthread_mutex_destroy(&self.lock);
    return self.status == IW_OK ? IW_OK : iw_fail(err, self.status, "%s", self.error.message);
}

iw_status iw_encoder_compress(iw_encoder *encoder, const void **bytes, size_t *size, iw_error *err) {
    if (bytes) *bytes = NULL;
    if (size) *size = 0;
    if (!encoder) return iw_no_encoder(err);
    if (!bytes || !size) return iw_misuse(err, "the place for the bytes or for their size is null");
    iw_bytes_free(&encoder->result);
    const iw_status status = compress_to(encoder, iw_memory_writer(&encoder->result), NULL, err);
    if (status != IW_OK) iw_bytes_free(&encoder->result);
    *bytes = encoder->result.data;
    *size = encoder->result.size;
    return status;
}

iw_status iw_encoder_write(iw_encoder *encoder, const char *path, iw_error *err) {
    if (!encoder) return iw_no_encoder(err);
    if (!path || !*path) return iw_misuse(err, "the path is %s", path ? "empty" : "null");
    iw_output output;
    iw_status status = iw_output_open(path, &output, err);
    if (status == IW_OK) status = compress_to(encoder, iw_file_writer(&output.file), path, err);
    if (status == IW_OK)
        status = iw_commit_surfaces(&output, &(iw_replacing){.force = encoder->settings.force}, NULL, err);
    iw_output_close(&output);
    return status;
}
