#include "tests/support/hierarchies.h"

#include "core/random.h"
#include "tests/volume/records.h"

#include <stdlib.h>

static int below(uint64_t *seed, int count) {
    return (int)(iw_random(seed) % (uint64_t)count);
}

/* Its faces are those of the cells of the level before, and often walls. */
static amr_patch random_patch(const hierarchy *mesh, int level, uint64_t *seed) {
    amr_patch patch = {.level = level};
    const int ratio = mesh->width[level - 1] / mesh->width[level];
    for (int axis = 0; axis < 3; axis++) {
        const int parents = (int)hierarchy_length(mesh, axis) / mesh->width[level - 1];
        const int size = 1 + below(seed, parents < 12 / ratio ? parents : 12 / ratio), room = parents - size;
        const int low = below(seed, 4) ? below(seed, room + 1) : below(seed, 2) * room;
        patch.low[axis] = low * ratio;
        patch.high[axis] = (low + size) * ratio;
    }
    return patch;
}

hierarchy random_hierarchy(uint64_t seed, unsigned nodal) {
    static const int widths[][4] = {{2, 1}, {4, 2, 1}, {4, 1}, {8, 4, 2, 1}, {8, 2, 1}, {8, 4, 1}};
    const int *chosen = widths[below(&seed, 6)];
    hierarchy mesh = {.nodal = nodal, .count = 1};
    for (; mesh.levels < 4 && chosen[mesh.levels]; mesh.levels++)
        mesh.width[mesh.levels] = chosen[mesh.levels];
    for (int axis = 0; axis < 3; axis++) mesh.patches->high[axis] = 5 + below(&seed, 3) + 8 / mesh.width[0];
    for (int level = 1; level < mesh.levels; level++)
        for (int count = 1 + below(&seed, 4); count > 0; count--)
            mesh.patches[mesh.count++] = random_patch(&mesh, level, &seed);
    return mesh;
}

static bool is_covered(const hierarchy *mesh, int level, const double at[3]) {
    for (const amr_patch *patch = mesh->patches; patch < mesh->patches + mesh->count; patch++) {
        bool under = patch->level > level;
        for (int axis = 0; axis < 3; axis++) {
            const double half = mesh->nodal >> axis & 1 ? 0 : mesh->width[level] / 2.0,
                         width = mesh->width[patch->level];
            under &=
                at[axis] - half >= patch->low[axis] * width && at[axis] + half <= patch->high[axis] * width;
        }
        if (under) return true;
    }
    return false;
}

static void write_level(hid_t file, const hierarchy *mesh, int level, int components,
                        const formula *formulas) {
    const double width = mesh->width[level], step[3] = {width, width, width};
    double *values = NULL;
    size_t length = 0;
    int boxes[MOST_PATCHES][6], count = 0;
    for (const amr_patch *patch = mesh->patches; patch < mesh->patches + mesh->count; patch++) {
        if (patch->level != level) continue;
        int size[3];
        double origin[3];
        for (int axis = 0; axis < 3; axis++) {
            const int nodal = mesh->nodal >> axis & 1;
            boxes[count][axis] = patch->low[axis];
            boxes[count][axis + 3] = patch->high[axis] - 1;
            size[axis] = patch->high[axis] - patch->low[axis] + nodal;
            origin[axis] = (patch->low[axis] + (nodal ? 0 : 0.5)) * width;
        }
        count++;
        for (int c = 0; c < components; c++) {
            const size_t samples = (size_t)size[0] * (size_t)size[1] * (size_t)size[2];
            double *own = tabulate(formulas[c], "zyx", size, origin, step),
                   *grown = realloc(values, (length + samples) * sizeof *values);
            ck_assert_ptr_nonnull(grown);
            values = grown;
            for (int i = 0; i < (int)samples; i++) {
                const int index[3] = {i % size[0], i / size[0] % size[1], i / size[0] / size[1]};
                const double at[3] = {origin[0] + index[0] * width, origin[1] + index[1] * width,
                                      origin[2] + index[2] * width};
                values[length++] = mesh->covered && is_covered(mesh, level, at)
                                       ? mesh->covered(at[0], at[1], at[2])
                                       : own[i];
            }
            free(own);
        }
    }
    put_doubles(file, text("/level_%d/data:datatype=0", level), SHAPE(length), values);
    put_records(file, text("/level_%d/boxes", level), record_of_ints(BOX_MEMBERS, 6), count, boxes);
    put_number(file, text("/level_%d", level), "dx", width);
    free(values);
}

void write_hierarchy(const char *path, const hierarchy *mesh, const char *const *names,
                     const formula *formulas) {
    const hid_t file = create_file(path);
    int components = 0;
    for (; names[components]; components++)
        put_string(file, "/", text("component_%d", components), names[components]);
    put_number(file, "/", "num_components", components);
    put_number(file, "/", "data_centering", mesh->nodal);
    for (int level = 0; level < mesh->levels; level++) write_level(file, mesh, level, components, formulas);
    ck_assert(H5Fclose(file) >= 0);
}
