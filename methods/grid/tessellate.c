#include "methods/grid/tessellate.h"

#include "core/alloc.h"
#include "io/file/path.h"
#include "io/image/colormap.h"
#include "io/image/png.h"
#include "io/import/mend.h"
#include "methods/grid/operand.h"
#include "transform/grid/tiling.h"

#include <math.h>
#include <string.h>
#include <strings.h>

/* Pixel (x, y) lies at that place, with y upwards. Values run from 0 to 1. */
typedef struct {
    uint32_t width, height;
    bool colour; /* else the first channel is a height */
    iw_vec *pixels;
} source;

static iw_status read_image(const char *path, source *from, iw_error *err) {
    iw_image image;
    const iw_status status = iw_png_read(path, &image, err);
    if (status != IW_OK) return status;
    *from = (source){image.width, image.height, true, NULL};
    const size_t count = (size_t)image.width * image.height;
    const bool room = IW_NEW(from->pixels, count);
    for (size_t i = 0; i < count && room; i++) {
        const uint8_t *rgb =
            image.pixels + 3 * ((image.height - 1 - i / image.width) * image.width + i % image.width);
        from->pixels[i] = (iw_vec){(float)rgb[0] / 255, (float)rgb[1] / 255, (float)rgb[2] / 255};
    }
    iw_free((uint8_t *)image.pixels);
    return room ? IW_OK : iw_fail_memory(err);
}

/* Missing heights count as the lowest. */
static void scale_heights(const double *heights, size_t count, iw_vec *pixels) {
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        if (!isfinite(heights[i])) continue;
        low = fmin(low, heights[i]);
        high = fmax(high, heights[i]);
    }
    for (size_t i = 0; i < count; i++)
        pixels[i] = (iw_vec){isfinite(heights[i]) ? iw_position_in_range(heights[i], low, high) : 0, 0, 0};
}

static iw_status read_heights(const char *operand, const iw_settings *settings, source *from, iw_error *err) {
    iw_array *array = NULL;
    iw_status status = iw_open_operand(operand, settings, &array, err);
    if (status != IW_OK) return status;
    const iw_array_box box = iw_array_whole(iw_array_describe(array));
    const size_t count = iw_array_count(box.size);
    double *heights = NULL;
    *from = (source){(uint32_t)box.size[0], (uint32_t)box.size[1], false, NULL};
    if (box.size[2] > 1 || box.size[3] > 1 || count > IW_TILING_MOST_VERTICES)
        status = iw_fail(err, IW_ERR_INPUT, "%s: heights need two dimensions, and at most %d samples",
                         operand, IW_TILING_MOST_VERTICES);
    else if (!IW_NEW(heights, count) || !IW_NEW(from->pixels, count))
        status = iw_fail_memory(err);
    else if ((status = iw_array_read_values(array, &box, heights, err)) == IW_OK)
        scale_heights(heights, count, from->pixels);
    iw_free(heights);
    iw_array_close(&array);
    return status;
}

static iw_vec mix(iw_vec a, iw_vec b, float share) {
    return a + (b - a) * share;
}

static iw_vec sample(const source *from, iw_pair place) {
    const uint32_t x = (uint32_t)fmin(fmax(place.x, 0), from->width - 2),
                   y = (uint32_t)fmin(fmax(place.y, 0), from->height - 2);
    const iw_vec *row = from->pixels + (size_t)y * from->width + x, *above = row + from->width;
    const float u = (float)(place.x - x);
    return mix(mix(row[0], row[1], u), mix(above[0], above[1], u), (float)(place.y - y));
}

/* Nearly square ones, two across the shorter side. */
static bool make_squares(const source *from, iw_polygons *tiles, iw_pair **places) {
    const double side = fmin(from->width, from->height) / 2;
    const uint32_t across = (uint32_t)(from->width / side + 0.5), up = (uint32_t)(from->height / side + 0.5);
    if (!iw_polygons_create(tiles, (across + 1) * (up + 1), across * up, 4 * across * up) ||
        !IW_NEW(*places, tiles->vertex_count))
        return false;
    for (uint32_t y = 0, vertex = 0; y <= up; y++)
        for (uint32_t x = 0; x <= across; x++) (*places)[vertex++] = (iw_pair){x, y};
    for (uint32_t face = 0; face <= tiles->face_count; face++) tiles->starts[face] = 4 * face;
    for (uint32_t y = 0, *corners = tiles->corners; y < up; y++)
        for (uint32_t x = 0, first = y * (across + 1); x < across; x++, first++, corners += 4)
            memcpy(corners, (uint32_t[]){first, first + 1, first + across + 2, first + across + 1},
                   4 * sizeof first);
    return true;
}

/* Stretches the tiles over the picture, and turns those round that run clockwise. */
static void fit_tiles(const source *from, iw_polygons *tiles, iw_pair *places) {
    iw_pair low = {INFINITY, INFINITY}, high = {-INFINITY, -INFINITY};
    for (uint32_t vertex = 0; vertex < tiles->vertex_count; vertex++)
        iw_widen_box(places[vertex], &low, &high);
    for (uint32_t vertex = 0; vertex < tiles->vertex_count; vertex++)
        places[vertex] = (iw_pair){(places[vertex].x - low.x) / (high.x - low.x) * (from->width - 1),
                                   (places[vertex].y - low.y) / (high.y - low.y) * (from->height - 1)};
    if (tiles->face_count == 0) return;
    const iw_pair a = places[tiles->corners[0]], b = places[tiles->corners[1]], c = places[tiles->corners[2]];
    if (iw_pair_cross(iw_pair_sub(b, a), iw_pair_sub(c, a)) > 0) return;
    for (uint32_t face = 0; face < tiles->face_count; face++)
        for (uint32_t *i = tiles->corners + tiles->starts[face],
                      *j = tiles->corners + tiles->starts[face + 1] - 1;
             i < j; i++, j--) {
            const uint32_t other = *i;
            *i = *j;
            *j = other;
        }
}

/* Until there is about a vertex for each pixel. */
static int levels_for(const source *from, const iw_polygons *tiles) {
    int levels = 1;
    while (levels < IW_TILING_MOST_LEVELS &&
           iw_tiling_count(tiles, levels) < 0.9 * from->width * from->height &&
           iw_tiling_count(tiles, levels + 1) <= IW_TILING_MOST_VERTICES)
        levels++;
    return levels;
}

static iw_status make_tiling(const source *from, const iw_grid_settings *settings, iw_tiling *tiling,
                             iw_error *err) {
    iw_polymesh mesh = {0};
    iw_pair *places = NULL;
    iw_status status =
        settings->tiling ? iw_import_mended(settings->tiling, &mesh, &(iw_mended){0}, err) : IW_OK;
    if (status != IW_OK) return status;
    iw_polygons *tiles = &mesh.polygons;
    if (settings->tiling ? IW_NEW(places, tiles->vertex_count) : make_squares(from, tiles, &places)) {
        for (uint32_t v = 0; v < tiles->vertex_count && settings->tiling; v++)
            places[v] = (iw_pair){mesh.points[v][0], mesh.points[v][1]};
        fit_tiles(from, tiles, places);
        status = iw_tiling_create(tiling, tiles, places,
                                  settings->levels ? (int)settings->levels : levels_for(from, tiles), err);
    } else {
        status = iw_fail_memory(err);
    }
    if (status == IW_ERR_INPUT && settings->tiling) iw_error_prefix(err, "%s", settings->tiling);
    iw_polymesh_free(&mesh);
    iw_free(places);
    return status;
}

static void measure(const source *from, const iw_tiling *tiling, iw_tessellated *result) {
    double sum = 0, count = 0;
    for (uint32_t y = 0; y < from->height; y++)
        for (uint32_t x = 0; x < from->width; x++) {
            iw_vec value;
            if (!iw_tiling_evaluate(tiling, (iw_pair){x, y}, &value)) continue;
            const double error =
                iw_length(value - from->pixels[(size_t)y * from->width + x]) / (from->colour ? sqrt(3) : 1);
            result->largest = fmax(result->largest, error);
            sum += error * error;
            count++;
        }
    result->rms = sqrt(sum / fmax(count, 1));
}

static uint8_t byte_of(float value) {
    return (uint8_t)(fminf(fmaxf(value, 0), 1) * 255 + 0.5f);
}

static iw_status draw(const source *from, const iw_tiling *tiling, const iw_settings *settings,
                      iw_error *err) {
    const int64_t *size = settings->grid.size;
    const uint32_t width = size[0] ? (uint32_t)size[0] : from->width,
                   height = size[0] ? (uint32_t)size[1] : from->height;
    uint8_t *pixels = NULL;
    if (!IW_NEW(pixels, (size_t)3 * width * height)) return iw_fail_memory(err);
    for (uint32_t y = 0; y < height; y++)
        for (uint32_t x = 0; x < width; x++) {
            const iw_pair place = {x * (from->width - 1.0) / fmax(width - 1, 1),
                                   (height - 1 - y) * (from->height - 1.0) / fmax(height - 1, 1)};
            uint8_t *rgb = pixels + 3 * ((size_t)y * width + x);
            iw_vec value = {1, 1, 1};
            if (iw_tiling_evaluate(tiling, place, &value) && !from->colour)
                iw_colormap(IW_VIRIDIS, value[0], rgb);
            else
                memcpy(rgb, (uint8_t[]){byte_of(value[0]), byte_of(value[1]), byte_of(value[2])}, 3);
        }
    const iw_status status = iw_png_write(settings->path, &(iw_image){width, height, 3, pixels}, err);
    iw_free(pixels);
    return status;
}

static iw_status read_source(const char *operand, const iw_settings *settings, source *from, iw_error *err) {
    static const char *const OTHER_IMAGES[] = {".jpg", ".jpeg", ".tif", ".tiff", ".bmp",
                                               ".gif", ".webp", ".pgm", ".ppm"};
    const char *extension = iw_path_extension(operand);
    if (strcasecmp(extension, ".png") == 0) return read_image(operand, from, err);
    for (size_t i = 0; i < sizeof OTHER_IMAGES / sizeof *OTHER_IMAGES && !settings->field.raw; i++)
        if (strcasecmp(extension, OTHER_IMAGES[i]) == 0)
            return iw_fail(err, IW_ERR_INPUT, "%s: of images only PNG is read; convert it first", operand);
    return read_heights(operand, settings, from, err);
}

iw_status iw_tessellate_picture(const char *operand, const iw_settings *settings, iw_tessellated *result,
                                iw_error *err) {
    source from = {0};
    iw_tiling tiling = {0};
    iw_status status = read_source(operand, settings, &from, err);
    if (status == IW_OK && (from.width < 2 || from.height < 2))
        status = iw_fail(err, IW_ERR_INPUT, "%s: it needs at least 2 x 2 samples", operand);
    if (status == IW_OK) status = make_tiling(&from, &settings->grid, &tiling, err);
    if (status == IW_OK) {
        const iw_polygons *tiles = &tiling.meshes->polygons;
        const double kept = fmax(settings->grid.keep * tiling.count + 0.5, tiles->vertex_count);
        *result = (iw_tessellated){tiles->face_count, tiling.count, (uint32_t)kept, .levels = tiling.levels};
        for (uint32_t vertex = 0; vertex < tiling.count; vertex++)
            tiling.values[vertex] = sample(&from, tiling.places[vertex]);
        iw_tiling_analyse(&tiling);
        if (!iw_tiling_keep(&tiling, result->kept)) status = iw_fail_memory(err);
    }
    if (status == IW_OK) {
        iw_tiling_synthesise(&tiling);
        measure(&from, &tiling, result);
        status = draw(&from, &tiling, settings, err);
    }
    iw_tiling_free(&tiling);
    iw_free(from.pixels);
    return status;
}
