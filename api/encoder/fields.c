#include "api/encoder/fields.h"

#include "core/alloc.h"
#include "io/file/path.h"

static iw_status carry_expression(iw_source *source, const iw_supplies *all, const char *text,
                                  iw_error *err) {
    iw_field *field = NULL;
    const iw_status status = text ? iw_field_of_supplies(all, text, NULL, &field, err) : iw_fail_memory(err);
    return status == IW_OK ? iw_source_carry(source, field, iw_field_describe(field)->name, err) : status;
}

static iw_status carry_components(iw_source *source, const iw_supplies *all, const char *text,
                                  iw_error *err) {
    bool is_vector = false;
    iw_status status = iw_supplies_make_vector(all, text, &is_vector, err);
    if (status == IW_OK && !is_vector) return carry_expression(source, all, text, err);
    for (int axis = 0; axis < 3 && status == IW_OK; axis++) {
        char *component = iw_print("%s[%c]", text, "xyz"[axis]);
        status = carry_expression(source, all, component, err);
        iw_free(component);
    }
    return status;
}

static iw_status carry_listed(iw_source *source, const iw_supplies *all, const char *list, iw_error *err) {
    iw_list texts = {0};
    iw_status status = iw_list_split(&texts, list) ? IW_OK : iw_fail_memory(err);
    for (size_t i = 0; i < texts.count && status == IW_OK; i++)
        status = carry_components(source, all, texts.items[i], err);
    iw_list_free(&texts);
    return status;
}

static iw_status open_fields(const iw_inventory *inventory, const iw_settings *settings, iw_source *source,
                             iw_error *err) {
    iw_field_options options = settings->field;
    options.level_brick_cells = (int)settings->brick_cells;
    iw_supplies supplies = inventory->supplies, *all = &supplies;
    supplies.options = &options;
    if (!inventory->has_field && !settings->datasets)
        return iw_misuse(
            err, "there is no field: all arrays have names, and the key 'dataset' chooses none of them");
    bool read[IW_MOST_ARRAYS] = {inventory->has_field};
    iw_status status = inventory->has_field
                           ? iw_field_supplied(all, 0, &source->field, err)
                           : iw_field_of_supplies(all, settings->datasets, read, &source->field, err);
    options.carrier = source->field;
    if (status == IW_OK && settings->attributes) return carry_listed(source, all, settings->attributes, err);
    for (size_t a = 0; a < all->count && status == IW_OK; a++) {
        if (read[a]) continue;
        iw_field *field = NULL;
        status = iw_field_supplied(all, a, &field, err);
        if (status == IW_OK) status = iw_source_carry(source, field, all->names[a], err);
    }
    return status;
}

iw_status iw_open_lent_fields(const iw_inventory *inventory, const iw_settings *settings, iw_source *source,
                              iw_error *err) {
    *source = (iw_source){.name = "", .step = settings->step};
    const iw_status status = open_fields(inventory, settings, source, err);
    return status == IW_ERR_INPUT ? IW_ERR_USAGE
                                  : status; /* the arrays and their place are the caller's own doing */
}
