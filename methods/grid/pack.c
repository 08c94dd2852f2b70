#include "methods/grid/pack.h"

#include "core/alloc.h"
#include "io/file/output.h"
#include "io/file/spool.h"
#include "methods/grid/blocks.h"

#include <math.h>
#include <unistd.h>

typedef struct {
    iw_packed packed;
    iw_array *array;
    iw_spool body;
} packing;

typedef struct {
    iw_bytes stream;
    double error;
} coded_block;

static iw_status encode_block(void *context, iw_item *item, iw_error *err) {
    const packing *self = context;
    coded_block *coded = item->state;
    const iw_array_box box = iw_packed_box(&self->packed, item->index);
    void *numbers = iw_alloc(iw_array_count(box.size), self->packed.info.type.size);
    iw_status status = numbers ? iw_array_read(self->array, &box, numbers, err) : iw_fail_memory(err);
    if (status == IW_OK)
        status = iw_packed_encode(&self->packed, item->index, numbers, &coded->stream, &coded->error, err);
    iw_free(numbers);
    return status;
}

static iw_status append_block(void *context, iw_item *item, iw_error *err) {
    packing *self = context;
    const coded_block *coded = item->state;
    uint64_t *ends = self->packed.ends;
    ends[item->index] = (item->index ? ends[item->index - 1] : 0) + coded->stream.size;
    self->packed.error = fmax(self->packed.error, coded->error);
    return iw_spool_append(&self->body, iw_bytes_span(&coded->stream), err);
}

static void release_block(void *context, iw_item *item) {
    (void)context;
    iw_bytes_free(&((coded_block *)item->state)->stream);
}

/* A grid records no fingerprint, so the older one is measured against the array. */
static iw_status commit_grid(iw_output *output, iw_array *array, const iw_resources *resources,
                             iw_error *aside, iw_error *err) {
    if (access(output->target, F_OK) != 0) return iw_output_commit(output, err);
    iw_file file;
    iw_status status = iw_file_open(output->target, &file, err);
    if (status != IW_OK) return status;
    const iw_reader reader = iw_file_reader(&file);
    iw_packed older = {0};
    iw_begin_stage(&resources->monitor, "checking");
    if (iw_record_recognise(IW_RECORD_GRID, &reader) && !iw_file_same_bytes(&file, &output->file)) {
        status = iw_packed_open(reader, false, &older, err);
        if (status == IW_OK) status = iw_packed_verify(&older, array, resources, &(double){0}, err);
    }
    iw_packed_close(&older);
    iw_file_close(&file);
    if (status == IW_ERR_MEMORY || status == IW_ERR_CANCELLED) return status;
    return status == IW_OK ? iw_output_commit(output, err)
                           : iw_output_commit_aside(output, "it was not packed from this field", aside, err);
}

iw_status iw_pack(iw_array *array, int wavelet, double bound, const char *path, bool force,
                  const iw_resources *resources, iw_pack_result *result, iw_error *err) {
    packing self = {
        {.info = *iw_array_describe(array), .wavelet = wavelet, .bound = bound}, array, {.beside = path}};
    iw_packed_cut(&self.packed);
    iw_output output;
    iw_status status = iw_output_open(path, &output, err);
    if (status == IW_OK && !IW_NEW(self.packed.ends, (size_t)iw_packed_count(&self.packed)))
        status = iw_fail_memory(err);
    const iw_schedule schedule = {
        .context = &self,
        .state_size = sizeof(coded_block),
        .phases = {[IW_PHASE_WORK] = encode_block, [IW_PHASE_IN_ORDER] = append_block},
        .release = release_block};
    iw_begin_stage(&resources->monitor, "packing");
    if (status == IW_OK) status = iw_run_blocks(&self.packed, array, resources, schedule, err);
    const iw_writer out = iw_file_writer(&output.file);
    iw_reader body;
    if (status == IW_OK) status = iw_packed_write_head(&self.packed, &out, err);
    if (status == IW_OK) status = iw_spool_reader(&self.body, &body, err);
    if (status == IW_OK) status = iw_stream_copy(&body, 0, body.size, &out, NULL, err);
    *result = (iw_pack_result){.bytes = output.file.size, .error = self.packed.error};
    if (status == IW_OK)
        status = force ? iw_output_commit(&output, err)
                       : commit_grid(&output, array, resources, &result->aside, err);
    iw_output_close(&output);
    iw_spool_free(&self.body);
    iw_free(self.packed.ends);
    return status;
}
