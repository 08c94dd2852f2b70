/* From what an encoder holds to an .isw file. */
#include "api/encoder/encoder.h"

#include "api/encoder/accord.h"
#include "api/encoder/fields.h"
#include "api/encoder/host.h"
#include "api/encoder/limits.h"
#include "core/alloc.h"
#include "pipeline/encode/joint.h"
#include "pipeline/replace.h"
#include "ranks/courier.h"
#include "ranks/team.h"
#include "settings/kinds.h"
#include "volume/statistics.h"

#include <pthread.h>

typedef struct {
    iw_encoder *encoder;
    const char *path; /* or null, for the encoder's memory */
    iw_team *team;    /* null for one process */
    const iw_ranks *ranks;
    iw_resources resources;
    pthread_mutex_t lock; /* over the caller's monitor */
    bool cancelled;

    iw_inventory inventory;
    iw_output output; /* the leader's */
    iw_source source;
    size_t count;
    iw_product *products;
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

static iw_status check_settings(const iw_encoder *encoder, iw_error *err) {
    if (!encoder->settings.isovalues) return iw_misuse(err, "the key 'isovalues' is not set");
    if (encoder->settings.append && !encoder->settings.has_step && !encoder->settings.has_time)
        return iw_misuse(
            err, "append needs the key 'step' or 'time', or each surface would replace the one before");
    /* Here a step and a time are recorded, and do not compete to choose. */
    iw_settings untimed = encoder->settings;
    untimed.has_time = false;
    return iw_settings_check(&untimed, err);
}

static int holder_of(void *context, const iw_brick *brick) {
    return iw_inventory_holder(&((const compression *)context)->inventory, brick);
}

static bool is_mine(void *context, const iw_brick *brick) {
    return holder_of(context, brick) == ((const compression *)context)->ranks->rank;
}

static iw_status add_up(void *context, iw_status status, uint64_t *counts, size_t count, iw_error *err) {
    return iw_team_combine(((const compression *)context)->team, status, IW_SUM_OF_COUNTS, counts, count,
                           err);
}

/* One that is there already is left out: two percentiles may come to one value. */
static iw_status add_isovalue(compression *self, const char *text, iw_error *err) {
    double typed = 0;
    bool percentile = false;
    (void)iw_parse_isovalue(text, &typed, &percentile);
    double isovalue = typed;
    if (should_stop(self)) return iw_fail(err, IW_ERR_CANCELLED, "stopped on request");
    const int threads = self->resources.memory ? 1 : self->resources.threads;
    const iw_peers peers = {self, is_mine, add_up};
    const iw_status status = percentile
                                 ? iw_field_percentiles_among(self->team ? &peers : NULL, self->source.field,
                                                              threads, NULL, 1, &typed, &isovalue, err)
                                 : IW_OK;
    size_t at = 0;
    while (at < self->count && self->products[at].isovalue.value != isovalue) at++;
    if (status == IW_OK && at == self->count)
        self->products[self->count++].isovalue = (iw_isovalue){isovalue, typed, percentile};
    return status;
}

static iw_status plan_products(compression *self, iw_error *err) {
    iw_list texts = {0};
    const bool room =
        iw_list_split(&texts, self->encoder->settings.isovalues) && IW_NEW_ZERO(self->products, texts.count);
    iw_status status = room ? IW_OK : iw_fail_memory(err);
    for (size_t i = 0; i < texts.count && status == IW_OK; i++)
        status = add_isovalue(self, texts.items[i], err);
    iw_list_free(&texts);
    for (size_t i = 0; i < self->count && self->ranks->rank == 0; i++) {
        self->products[i].beside = self->path;
        self->products[i].out =
            self->path ? iw_file_writer(&self->output.file) : iw_memory_writer(&self->encoder->result);
    }
    return status;
}

/* A rank that fails here may skip what the others do together, since the team then gives up. */
static iw_status open_source(compression *self, iw_error *err) {
    iw_encoder *encoder = self->encoder;
    iw_status status = iw_inventory_begin(&self->inventory, encoder, err);
    if (status == IW_OK && self->team) {
        self->inventory.courier = iw_courier_start(&self->team->link, self->inventory.own);
        iw_team_place_bricks(self->team, holder_of, self);
        status = iw_check_accord(encoder, self->path, self->ranks, err);
    }
    if (status == IW_OK) status = iw_inventory_take(&self->inventory, encoder, self->ranks, err);
    if (status == IW_OK) status = check_settings(encoder, err);
    if (status == IW_OK) status = iw_find_level_ranges(&self->inventory, self->team, err);
    if (status == IW_OK)
        status = iw_open_lent_fields(&self->inventory, &encoder->settings, &self->source, err);
    if (status == IW_OK && self->path && self->ranks->rank == 0)
        status = iw_output_open(self->path, &self->output, err);
    return self->ranks->agree(self->ranks->context, status, err);
}

static void work(void *context) {
    compression *self = context;
    const iw_ranks *ranks = self->ranks;
    iw_error *err = &self->error;
    iw_status status = open_source(self, err);
    if (status == IW_OK) status = iw_find_leaf_ranges(&self->inventory, &self->source, self->team, err);
    if (status == IW_OK) status = ranks->agree(ranks->context, plan_products(self, err), err);
    const iw_settings *settings = &self->encoder->settings;
    if (status == IW_OK)
        status = self->count > 1 ? iw_compress_jointly(&self->source, settings, self->products, self->count,
                                                       ranks, &self->resources, &(iw_timing){0}, NULL, err)
                                 : iw_compress(&self->source, settings, self->products, 1, ranks,
                                               &self->resources, &(iw_timing){0}, err);
    if (status == IW_OK && self->path && ranks->rank == 0)
        status = iw_commit_surfaces(
            &self->output, &(iw_replacing){.force = settings->force, .append = settings->append}, NULL, err);
    iw_output_close(&self->output);
    self->status = ranks->agree(ranks->context, status, err);
    if (self->team) iw_link_dismiss(&self->team->link);
    iw_free(self->products);
    iw_source_close(&self->source);
    iw_inventory_free(&self->inventory);
}

static void serve(void *context) {
    iw_link_serve(&((compression *)context)->team->link);
}

static iw_status compress_to(iw_encoder *encoder, const char *path, iw_team *team, iw_error *err) {
    const iw_settings *settings = &encoder->settings;
    compression self = {encoder, path, team, team ? &team->ranks : &IW_ALONE,
                        .lock = PTHREAD_MUTEX_INITIALIZER};
    self.resources =
        (iw_resources){.threads = settings->threads ? (int)settings->threads : iw_default_threads(),
                       .memory = settings->memory,
                       .monitor = {&self, tell_progress, .should_stop = should_stop}};
    if (team) team->link.served = true;
    if (!iw_host_run_apart(encoder->locale, self.resources.threads == 1 && !team, work, team ? serve : NULL,
                           &self)) {
        if (team) team->link.served = false;
        self.status = self.ranks->agree(
            self.ranks->context, iw_fail(&self.error, IW_ERR_MEMORY, "cannot start a thread"), &self.error);
    }
    pthread_mutex_destroy(&self.lock);
    return self.status == IW_OK ? IW_OK : iw_fail(err, self.status, "%s", self.error.message);
}

iw_status iw_encoder_compress(iw_encoder *encoder, const void **bytes, size_t *size, iw_error *err) {
    if (bytes) *bytes = NULL;
    if (size) *size = 0;
    if (!encoder) return iw_no_encoder(err);
    if (!bytes || !size) return iw_misuse(err, "the place for the bytes or for their size is null");
    iw_bytes_free(&encoder->result);
    const iw_status status = compress_to(encoder, NULL, NULL, err);
    if (status != IW_OK) iw_bytes_free(&encoder->result);
    *bytes = encoder->result.data;
    *size = encoder->result.size;
    return status;
}

static iw_status check_arguments(const iw_encoder *encoder, const char *path, iw_error *err) {
    if (!encoder) return iw_no_encoder(err);
    return path && *path ? IW_OK : iw_misuse(err, "the path is %s", path ? "empty" : "null");
}

iw_status iw_encoder_write(iw_encoder *encoder, const char *path, iw_error *err) {
    const iw_status status = check_arguments(encoder, path, err);
    return status == IW_OK ? compress_to(encoder, path, NULL, err) : status;
}

iw_status iw_encoder_write_over(iw_encoder *encoder, const iw_channel *channel, const char *path,
                                iw_error *err) {
    if (!channel || !channel->send || !channel->receive || !channel->finished)
        return iw_misuse(err, "the channel is null, or lacks a function");
    if (channel->rank < 0 || channel->rank >= channel->count)
        return iw_misuse(err, "there is no rank %d among %d", channel->rank, channel->count);
    if (channel->count == 1) return iw_encoder_write(encoder, path, err);
    iw_team team;
    iw_error cause = {{0}};
    iw_status status = iw_team_open(&team, channel, &cause);
    team.gives_up = true;
    if (status == IW_OK) status = check_arguments(encoder, path, &cause);
    status =
        status == IW_OK ? compress_to(encoder, path, &team, &cause) : team.ranks.agree(&team, status, &cause);
    iw_team_close(&team);
    return status == IW_OK ? IW_OK : iw_fail(err, status, "%s", cause.message);
}
