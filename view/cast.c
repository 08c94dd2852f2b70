#include "view/cast.h"

#include "core/alloc.h"
#include "core/sort.h"
#include "io/file/path.h"
#include "view/subjects.h"

#include <stdio.h>

static void name_surface(const iw_card *card, iw_caption *caption) {
    const iw_header *header = &card->listing->header;
    const char *dataset = iw_header_text(header, IW_TEXT_DATASET),
               *source = iw_header_text(header, IW_TEXT_SOURCE),
               *unit = iw_header_text(header, IW_TEXT_VALUE_UNIT);
    if (iw_is_loose_mesh(card))
        (void)snprintf(caption->text, sizeof caption->text, "%s", iw_path_name(card->path));
    else if (header->of_mesh)
        (void)snprintf(caption->text, sizeof caption->text, "%s",
                       iw_path_name(*source ? source : card->path));
    else
        (void)snprintf(caption->text, sizeof caption->text, "%.160s = %s%s%s",
                       *dataset ? dataset + strspn(dataset, "/=") : "isovalue",
                       iw_number_label(header->isovalue, 6).text, *unit ? " " : "", unit);
}

/* Gives each card its series, and returns how many there are. `order` has room for twice the cards. */
static size_t number_series(const iw_catalogue *catalogue, iw_keyed *order, size_t *numbers) {
    const iw_card *cards = catalogue->cards;
    for (size_t c = 0; c < catalogue->count; c++) order[c] = (iw_keyed){cards[c].found, (uint32_t)c};
    iw_sort_keyed(order, order + catalogue->count, catalogue->count);
    size_t count = 0; /* the first of each series moves to the front */
    for (size_t k = 0; k < catalogue->count; k++) {
        const uint32_t c = order[k].index;
        size_t number = 0;
        while (number < count && cards[order[number].index].series != cards[c].series) number++;
        if (number == count) order[count++].index = c;
        numbers[c] = number;
    }
    return count;
}

static iw_status check_list(const char *flag, size_t given, size_t series, bool several_files,
                            iw_error *err) {
    if (given <= 1 || given == series) return IW_OK;
    return iw_fail(err, IW_ERR_USAGE,
                   "%s has %zu values for %zu surface%s in a picture; give one, or one for each%s", flag,
                   given, series, series == 1 ? "" : "s",
                   series == 1 && several_files ? ". --overlay draws several files together" : "");
}

static int opacity_of(const iw_opacities *opacities, size_t number) {
    const double opacity = opacities->count == 0 ? 1 : opacities->values[number % (size_t)opacities->count];
    return opacity > 0 ? (int)fmax(round(opacity * IW_OPAQUE), 1) : 0;
}

static void dress(const iw_catalogue *catalogue, const iw_series *series, const iw_export_settings *wanted,
                  const size_t *numbers, const iw_list *names, iw_keyed *order, iw_cast *cast) {
    for (size_t c = 0; c < catalogue->count; c++) {
        const int paint = wanted->surface_colors.count == 1 ? 0 : (int)(numbers[c] % IW_PLAIN_PAINTS);
        cast->brushes[c] =
            (iw_brush){IW_PAINT_PLAIN + paint, .opacity = opacity_of(&wanted->opacities, numbers[c])};
        cast->translucent |= cast->brushes[c].opacity % IW_OPAQUE != 0;
        order[c] = (iw_keyed){(uint64_t)series->parts[c].step << 32 | numbers[c], (uint32_t)c};
    }
    iw_sort_keyed(order, order + catalogue->count, catalogue->count);
    for (size_t k = 0; k < catalogue->count; k++) {
        const size_t c = order[k].index;
        iw_caption *caption = &cast->captions[k];
        if (cast->brushes[c].opacity == 0) continue;
        caption->has_swatch = !wanted->color;
        if (caption->has_swatch) caption->swatch = iw_paint_ink(&cast->palette, cast->brushes[c].paint);
        if (names->count == 0)
            name_surface(&catalogue->cards[c], caption);
        else
            (void)snprintf(caption->text, sizeof caption->text, "%s",
                           names->items[numbers[c] % names->count]);
    }
}

iw_status iw_cast_make(const iw_catalogue *catalogue, const iw_series *series,
                       const iw_export_settings *wanted, iw_cast *cast, iw_error *err) {
    *cast = (iw_cast){
        .captioned = !wanted->surface_names || strcmp(wanted->surface_names, "none") != 0,
        .palette = {.chosen_count = wanted->surface_colors.count, .chosen = wanted->surface_colors.rgb}};
    const bool shared = series->step_count < catalogue->count;
    const bool several = series->step_count > 1 && !wanted->overlay;
    iw_list names = {0};
    iw_keyed *order = NULL;
    size_t *numbers = NULL, count = 1;
    const bool room = IW_NEW(cast->brushes, catalogue->count) &&
                      IW_NEW_ZERO(cast->captions, catalogue->count) && IW_NEW(order, 2 * catalogue->count) &&
                      IW_NEW_ZERO(numbers, catalogue->count) &&
                      (!wanted->surface_names || iw_list_split(&names, wanted->surface_names));
    if (room && shared) count = number_series(catalogue, order, numbers);
    iw_status status = room ? check_list("--opacity", (size_t)wanted->opacities.count, count, several, err)
                            : iw_fail_memory(err);
    if (status == IW_OK)
        status = check_list("--surface-color", (size_t)wanted->surface_colors.count, count, several, err);
    if (status == IW_OK) status = check_list("--surface-name", names.count, count, several, err);
    if (room && status == IW_OK) dress(catalogue, series, wanted, numbers, &names, order, cast);
    iw_list_free(&names);
    IW_FREE(order, numbers);
    return status;
}

void iw_cast_free(iw_cast *cast) {
    IW_FREE(cast->brushes, cast->captions);
    *cast = (iw_cast){0};
}
