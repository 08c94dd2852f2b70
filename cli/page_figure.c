#include "cli/page_figure.h"

#include "cli/json.h"
#include "io/text/values.h"
#include "view/framing.h"

static void add_numbers(cJSON *parent, const char *name, const double *values, int count) {
    cJSON *array = cJSON_CreateArray();
    for (int k = 0; k < count; k++)
        iw_json_attach(array, NULL,
                       cJSON_CreateRaw(isnan(values[k]) ? "null" : iw_numeral_of(values[k]).text));
    iw_json_attach(parent, name, array);
}

static void add_axis_set(cJSON *object, const char *name, unsigned axes) {
    cJSON *array = cJSON_AddArrayToObject(object, name);
    for (int axis = 0; axis < 3; axis++)
        iw_json_attach(array, NULL, cJSON_CreateBool((axes >> axis & 1) != 0));
}

static void add_texts(cJSON *object, const char *name, const char *const *texts, size_t count) {
    cJSON *array = cJSON_AddArrayToObject(object, name);
    for (size_t k = 0; k < count; k++)
        iw_json_attach(array, NULL, cJSON_CreateString(texts[k] ? texts[k] : ""));
}

static void add_colors(cJSON *figure, const iw_export_settings *shown, const char *color) {
    cJSON_AddStringToObject(figure, "color", color ? color : "");
    add_numbers(figure, "range", shown->range, shown->has_range ? 2 : 0);
    cJSON_AddStringToObject(figure, "colormap", iw_colormap_name(shown->colormap));
    cJSON_AddBoolToObject(figure, "log", shown->log);
    cJSON_AddBoolToObject(figure, "dark", shown->background == 1);
}

/* False when out of memory. */
static bool add_lists(cJSON *lists, const iw_export_settings *shown) {
    cJSON *colors = cJSON_AddArrayToObject(lists, "colors");
    for (int c = 0; c < shown->surface_colors.count; c++) {
        const uint8_t *rgb = shown->surface_colors.rgb[c];
        iw_json_attach(colors, NULL, cJSON_CreateIntArray((const int[]){rgb[0], rgb[1], rgb[2]}, 3));
    }
    add_numbers(lists, "opacities", shown->opacities.values, shown->opacities.count);
    iw_list names = {0};
    const bool room = !shown->surface_names || iw_list_split(&names, shown->surface_names);
    add_texts(lists, "names", (const char *const *)names.items, names.count);
    iw_list_free(&names);
    return room;
}

static void add_geometry(cJSON *figure, const iw_export_settings *shown) {
    cJSON *clips = cJSON_AddArrayToObject(figure, "clips");
    for (int p = 0; p < shown->clips.count; p++) add_numbers(clips, NULL, shown->clips.planes[p], 4);
    cJSON_AddBoolToObject(figure, "cutaway", shown->cutaway);
    add_axis_set(figure, "mirrored", shown->mirrors.axes);
    add_numbers(figure, "mirrors", shown->mirrors.at, shown->mirrors.axes ? 3 : 0);
    iw_json_attach(figure, "repeats", cJSON_CreateIntArray(shown->repeats, 3));
    add_numbers(figure, "stretch", shown->stretch, 3);
    add_axis_set(figure, "reversed", shown->reversed);
}

static void add_camera(cJSON *figure, const iw_export_settings *shown) {
    static const char *const FITS[] = {
        [IW_FIT_AUTO] = "auto", [IW_FIT_DOMAIN] = "domain", [IW_FIT_SURFACE] = "surface"};
    const iw_viewpoint viewpoint = iw_viewpoint_of(shown);
    cJSON *object = cJSON_AddObjectToObject(figure, "viewpoint");
    iw_json_add_exact(object, "azimuth", viewpoint.azimuth);
    iw_json_add_exact(object, "elevation", viewpoint.elevation);
    iw_json_add_exact(object, "zoom", viewpoint.zoom);
    cJSON_AddBoolToObject(object, "parallel", viewpoint.parallel);
    if (viewpoint.has_focus) add_numbers(object, "focus", viewpoint.focus, 3);
    cJSON_AddNumberToObject(figure, "up", shown->up);
    if (shown->has_box)
        add_numbers(figure, "fit", shown->box, 6);
    else
        cJSON_AddStringToObject(figure, "fit", FITS[shown->fit]);
}

static void add_lettering(cJSON *figure, const iw_export_settings *shown) {
    cJSON_AddStringToObject(figure, "title", shown->title ? shown->title : "");
    add_texts(figure, "labels", shown->labels, 3);
    cJSON_AddStringToObject(figure, "colorLabel", shown->color_label ? shown->color_label : "");
    cJSON_AddNumberToObject(figure, "fontSize", (double)shown->font_size);
    cJSON_AddBoolToObject(figure, "plain", shown->plain);
}

static bool chooses_surfaces(const iw_settings *settings) {
    static const char *const KEYS[] = {"dataset", "iso", "step", "index", "time"};
    for (size_t k = 0; k < sizeof KEYS / sizeof *KEYS; k++)
        if (settings->texts[iw_setting_find(KEYS[k]) - IW_SETTINGS]) return true;
    return false;
}

iw_status iw_page_figure(const iw_settings *settings, const char *color, char **text, iw_error *err) {
    const iw_export_settings *shown = &settings->exports;
    cJSON *figure = cJSON_CreateObject();
    add_colors(figure, shown, color);
    const bool room = add_lists(cJSON_AddObjectToObject(figure, "lists"), shown);
    add_geometry(figure, shown);
    add_camera(figure, shown);
    add_lettering(figure, shown);
    cJSON_AddBoolToObject(figure, "partial", chooses_surfaces(settings));
    *text = cJSON_PrintUnformatted(figure);
    cJSON_Delete(figure);
    return room && *text ? iw_json_check(err) : iw_fail_memory(err);
}
