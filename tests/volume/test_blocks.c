/* One description of a mesh, written to the pattern of each block-structured code. */
#include "core/elementary.h"
#include "core/random.h"
#include "tests/volume/records.h"
#include "volume/statistics.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define DOUBLE H5T_NATIVE_DOUBLE
#define INT H5T_STD_I32BE

enum { MOST_BLOCKS = 80 };

typedef struct {
    int level, at[3]; /* counted in blocks of its level */
    bool leaf;
} block;

/* Cell data, with the centres of the root's cells at whole numbers. */
typedef struct {
    formula f;
    int size[3], roots[3], ghosts, count, levels;
    block blocks[MOST_BLOCKS];
} mesh;

static mesh root_mesh(formula f, const int size[3], const int roots[3], int ghosts) {
    mesh m = {f, {size[0], size[1], size[2]}, {roots[0], roots[1], roots[2]}, ghosts, .levels = 1};
    for (; m.count < roots[0] * roots[1] * roots[2]; m.count++)
        m.blocks[m.count] = (block){
            0, {m.count % roots[0], m.count / roots[0] % roots[1], m.count / roots[0] / roots[1]}, true};
    return m;
}

static void refine(mesh *m, int index) {
    block *parent = m->blocks + index;
    parent->leaf = false;
    for (int i = 0; i < 8; i++)
        m->blocks[m->count++] =
            (block){parent->level + 1,
                    {2 * parent->at[0] + i % 2, 2 * parent->at[1] + i / 2 % 2, 2 * parent->at[2] + i / 4},
                    true};
    if (parent->level + 2 > m->levels) m->levels = parent->level + 2;
}

static double width(const block *b) {
    return ldexp(1, -b->level);
}

/* The coordinate of a block's edge `i`, not counting ghosts. */
static double edge(const mesh *m, const block *b, int axis, double i) {
    return -0.5 + (b->at[axis] * m->size[axis] + i) * width(b);
}

static int stored(const mesh *m, int axis) {
    return m->size[axis] + 2 * m->ghosts;
}

static int stored_count(const mesh *m) {
    return stored(m, 0) * stored(m, 1) * stored(m, 2);
}

/* Ghosts are true inside the domain and wild outside. */
static void fill_block(const mesh *m, const block *b, double *values) {
    for (int i = 0; i < stored_count(m); i++) {
        const int index[3] = {i % stored(m, 0), i / stored(m, 0) % stored(m, 1),
                              i / stored(m, 0) / stored(m, 1)};
        double p[3];
        bool inside = true;
        for (int k = 0; k < 3; k++) {
            p[k] = edge(m, b, k, index[k] - m->ghosts + 0.5);
            inside &= p[k] > -0.5 && p[k] < m->roots[k] * m->size[k] - 0.5;
        }
        values[i] = inside ? m->f(p[0], p[1], p[2]) : 1e30;
    }
}

static void put_block(hid_t file, const char *path, const mesh *m, const block *b) {
    double *values = malloc((size_t)stored_count(m) * sizeof *values);
    fill_block(m, b, values);
    put_doubles(file, path, SHAPE(stored(m, 2), stored(m, 1), stored(m, 0)), values);
    free(values);
}

static void write_athena(const mesh *m, const char *coordinates) {
    const hid_t file = create_file("a.h5");
    block leaves[MOST_BLOCKS];
    int count = 0;
    for (int b = 0; b < m->count; b++)
        if (m->blocks[b].leaf) leaves[count++] = m->blocks[b];
    double *values = calloc((size_t)(2 * count * stored_count(m)) + 1, sizeof *values), levels[MOST_BLOCKS],
           places[MOST_BLOCKS][3], faces[MOST_BLOCKS * 24];
    for (int b = 0; b < count; b++) {
        fill_block(m, leaves + b, values + (count + b) * stored_count(m));
        levels[b] = leaves[b].level;
        for (int k = 0; k < 3; k++) places[b][k] = leaves[b].at[k];
    }
    for (int k = 0; k < 3; k++) {
        const int each = stored(m, k) + 1;
        for (int i = 0; i < count * each; i++) faces[i] = edge(m, leaves + i / each, k, i % each - m->ghosts);
        put_dataset(file, text("/x%df", k + 1), H5T_IEEE_F32BE, SHAPE(count, each), H5P_DEFAULT, faces);
        put_attribute(file, "/", text("RootGridX%d", k + 1), DOUBLE, 3,
                      NUMBERS(-0.5, m->roots[k] * m->size[k] - 0.5, 1));
    }
    put_doubles(file, "/B", SHAPE(1, count, stored(m, 2), stored(m, 1), stored(m, 0)), NULL);
    put_dataset(file, "/prim", H5T_IEEE_F64BE, SHAPE(2, count, stored(m, 2), stored(m, 1), stored(m, 0)),
                H5P_DEFAULT, values);
    put_dataset(file, "/Levels", INT, SHAPE(count), H5P_DEFAULT, levels);
    put_dataset(file, "/LogicalLocations", H5T_STD_I64BE, SHAPE(count, 3), H5P_DEFAULT, places[0]);
    put_strings(file, "/", "DatasetNames", STRINGS("B", "prim"));
    put_strings(file, "/", "VariableNames", STRINGS("Bcc1", "press", "rho"));
    put_string(file, "/", "Coordinates", coordinates);
    put_number(file, "/", "Time", 2.5);
    H5Fclose(file);
    free(values);
}

/* Parents hold nonsense, as they may when FLASH has not restricted them. */
static void write_flash(mesh m) {
    const hid_t file = create_file("a.h5");
    double *values = calloc((size_t)(m.count * stored_count(&m)), sizeof *values), levels[MOST_BLOCKS],
           kinds[MOST_BLOCKS], boxes[MOST_BLOCKS][6];
    for (int b = 0; b < m.count; b++) {
        if (m.blocks[b].leaf) fill_block(&m, m.blocks + b, values + b * stored_count(&m));
        levels[b] = m.blocks[b].level + 1;
        kinds[b] = m.blocks[b].leaf ? 1 : 2;
        for (int face = 0; face < 6; face++)
            boxes[b][face] = edge(&m, m.blocks + b, face / 2, face % 2 * m.size[face / 2]);
    }
    put_doubles(file, "/rho ", SHAPE(m.count, stored(&m, 2), stored(&m, 1), stored(&m, 0)), values);
    put_dataset(file, "/bounding box", H5T_NATIVE_FLOAT, SHAPE(m.count, 3, 2), H5P_DEFAULT, boxes[0]);
    put_dataset(file, "/refine level", INT, SHAPE(m.count), H5P_DEFAULT, levels);
    put_dataset(file, "/node type", INT, SHAPE(m.count), H5P_DEFAULT, kinds);
    put_strings(file, "/unknown names", NULL, STRINGS("rho "));
    put_table(file, "/real scalars", STRINGS("dt", "time"), NUMBERS(1, 2.5));
    put_table(file, "/integer scalars", STRINGS("nxb", "nyb", "nzb"),
              NUMBERS(m.size[0], m.size[1], m.size[2]));
    H5Fclose(file);
    free(values);
}

static void write_chombo_level(hid_t file, const mesh *m, int level) {
    double *values = calloc((size_t)(2 * m->count * stored_count(m)), sizeof *values),
           offsets[MOST_BLOCKS + 1] = {0};
    int boxes[MOST_BLOCKS][6], count = 0;
    for (const block *b = m->blocks; b < m->blocks + m->count; b++) {
        if (b->level != level) continue;
        for (int k = 0; k < 6; k++) boxes[count][k] = (b->at[k % 3] + k / 3) * m->size[k % 3] - k / 3;
        fill_block(m, b, values + (2 * count + 1) * stored_count(m));
        count++;
        offsets[count] = 2 * count * stored_count(m);
    }
    put_doubles(file, text("/level_%d/data:datatype=0", level), SHAPE(2 * count * stored_count(m)), values);
    put_dataset(file, text("/level_%d/data:offsets=0", level), H5T_STD_I64LE, SHAPE(count + 1), H5P_DEFAULT,
                offsets);
    put_records(file, text("/level_%d/boxes", level), record_of_ints(BOX_MEMBERS, 6), count, boxes);
    put_number(file, text("/level_%d", level), "dx", ldexp(1, -level));
    const char *attributes = text("/level_%d/data_attributes", level);
    put_group(file, attributes);
    put_number(file, attributes, "comps", 2);
    const hid_t triple = record_of_ints(STRINGS("intvecti", "intvectj", "intvectk"), 3);
    put_record_attribute(file, attributes, "outputGhost", triple, (int[]){m->ghosts, m->ghosts, m->ghosts});
    free(values);
}

static void write_chombo(const mesh *m) {
    const hid_t file = create_file("a.h5");
    for (int level = 0; level < m->levels; level++) write_chombo_level(file, m, level);
    put_attribute(file, "/level_0", "prob_lo", DOUBLE, 3, NUMBERS(-0.5, -0.5, -0.5));
    put_string(file, "/", "component_0", "press");
    put_string(file, "/", "component_1", "rho");
    put_number(file, "/", "time", 2.5);
    H5Fclose(file);
}

static void write_enzo(const mesh *m) {
    const hid_t files[2] = {create_file("a.cpu0000"), create_file("a.cpu0001")};
    FILE *hierarchy = fopen("a.hierarchy", "w");
    for (int i = 0; i < m->count; i++) {
        const block *b = m->blocks + i;
        const int g = m->ghosts ? m->ghosts : 3, *n = m->size;
        put_block(files[i % 2], text("/Grid%08d/rho", i + 1), m, b);
        (void)fprintf(hierarchy,
                      "\nGrid = %d\nGridRank = 3\nGridDimension = %d %d %d \nGridStartIndex = %d %d "
                      "%d\nGridEndIndex = %d %d %d\n"
                      "GridLeftEdge = %g %g %g\nGridRightEdge = %g %g %g\nTime = 2.5\nBaryonFileName = "
                      "/long/gone/a.cpu000%d\n",
                      i + 1, n[0] + 2 * g, n[1] + 2 * g, n[2] + 2 * g, g, g, g, g + n[0] - 1, g + n[1] - 1,
                      g + n[2] - 1, edge(m, b, 0, 0), edge(m, b, 1, 0), edge(m, b, 2, 0), edge(m, b, 0, n[0]),
                      edge(m, b, 1, n[1]), edge(m, b, 2, n[2]), i % 2);
    }
    ck_assert(fclose(hierarchy) == 0 && H5Fclose(files[0]) >= 0 && H5Fclose(files[1]) >= 0);
}

static void put_component(hid_t file, const char *name, const double origin[3], double delta, int ghosts) {
    put_attribute(file, name, "origin", DOUBLE, 3, origin);
    put_attribute(file, name, "delta", DOUBLE, 3, NUMBERS(delta, delta, delta));
    put_attribute(file, name, "cctk_nghostzones", INT, 3, NUMBERS(ghosts, ghosts, ghosts));
    put_number(file, name, "time", 2.5);
}

/* Ghosts are declared even when they are not written. */
static void write_carpet(const mesh *m) {
    const hid_t files[2] = {create_file("a.file_0.h5"), create_file("a.file_1.h5")};
    for (int i = 0; i < m->count; i++) {
        const block *b = m->blocks + i;
        const char *name = text("/HYDRO::rho it=8 tl=0 rl=%d c=%d", b->level, i);
        const double first = 0.5 - m->ghosts;
        put_block(files[i % 2], name, m, b);
        put_component(files[i % 2], name,
                      NUMBERS(edge(m, b, 0, first), edge(m, b, 1, first), edge(m, b, 2, first)), width(b),
                      m->ghosts ? m->ghosts : 3);
        double outer[6];
        for (int face = 0; face < 6; face++)
            outer[face] = b->at[face / 2] == (face % 2 ? (m->roots[face / 2] << b->level) - 1 : 0);
        put_attribute(files[i % 2], name, "cctk_bbox", INT, 6, outer);
    }
    put_doubles(files[0], "/HYDRO::rho it=8 tl=1 rl=0 c=0", SHAPE(2, 2, 2), NULL);
    put_group(files[0], "/Parameters and Global Attributes");
    put_number(files[0], "/Parameters and Global Attributes", "nioprocs", 2);
    ck_assert(H5Fclose(files[0]) >= 0 && H5Fclose(files[1]) >= 0);
}

enum { ATHENA, FLASH, CHOMBO, ENZO, CARPET, CODES };

static const char *write_mesh(int code, const mesh *m) {
    if (code == ATHENA) write_athena(m, "cartesian");
    if (code == FLASH) write_flash(*m);
    if (code == CHOMBO) write_chombo(m);
    if (code == ENZO) write_enzo(m);
    if (code == CARPET) write_carpet(m);
    return code == ENZO ? "a.hierarchy" : code == CARPET ? "a.file_0.h5" : "a.h5";
}

START_TEST(two_blocks_with_or_without_ghosts_make_one_ball) {
    const mesh m = root_mesh(ball, (int[]){8, 16, 16}, (int[]){2, 1, 1}, _i / CODES * 2);
    const char *path = write_mesh(_i % CODES, &m);
    iw_field *field = open_field(path, OPTIONS(.dataset = "rho"));
    ck_assert_double_eq(iw_field_describe(field)->step.time, 2.5);
    const placed_surface surface = contour_of(field, 0);
    ck_assert(surface.vertices == 528 && surface.triangles == 1052 && surface.topology.boundary_edges == 0);
    expect_formula(open_field(path, OPTIONS(.dataset = "rho")), (int[]){16, 16, 16}, ball, false, 1e-12);
}
END_TEST

START_TEST(a_plane_crosses_a_refined_half_in_one_piece) {
    mesh m = root_mesh(ramp, (int[]){4, 8, 8}, (int[]){2, 1, 1}, 0);
    refine(&m, 1);
    const placed_surface surface = contour_of(open_field(write_mesh(_i, &m), OPTIONS(.dataset = "rho")), 2.8);
    ck_assert(surface.topology.components == 1 && surface.topology.boundary_loops == 1);
    expect_bounds(&surface, NUMBERS(-0.25, -0.25, 2.8), NUMBERS(7.25, 7.25, 2.8), 1e-4);
    ck_assert_double_eq_tol(surface.area, 7.5 * 7.5, 1e-3);
}
END_TEST

static mesh deep_mesh(formula f, int ghosts) {
    mesh m = root_mesh(f, (int[]){4, 4, 6}, (int[]){3, 2, 1}, ghosts);
    refine(&m, 0);
    refine(&m, 4);
    refine(&m, 6);
    refine(&m, m.count - 1);
    return m;
}

/* The least and the greatest sample that resampling to `level` can draw on. */
static double limits[2];

static void find_limits(mesh m, int code, int level) {
    m.ghosts = 0;
    double *values = malloc((size_t)stored_count(&m) * sizeof *values);
    limits[0] = INFINITY;
    limits[1] = -INFINITY;
    for (const block *b = m.blocks; b < m.blocks + m.count; b++) {
        if (code == ATHENA || code == FLASH ? !b->leaf : b->level > level) continue;
        fill_block(&m, b, values);
        for (int i = 0; i < stored_count(&m); i++) {
            limits[0] = fmin(limits[0], values[i]);
            limits[1] = fmax(limits[1], values[i]);
        }
    }
    free(values);
}

static double limited_tilt(double x, double y, double z) {
    return fmin(fmax(tilt(x, y, z), limits[0]), limits[1]);
}

START_TEST(a_linear_field_is_exact_within_the_range_of_its_samples) {
    const mesh m = deep_mesh(tilt, _i / CODES);
    const char *path = write_mesh(_i % CODES, &m);
    for (int level = 0; level < 4; level++) {
        find_limits(m, _i % CODES, level);
        expect_formula(
            open_field(path, OPTIONS(.dataset = "rho", .has_amr_level = level < 3, .amr_level = level)),
            (int[]){12 << level, 8 << level, 6 << level}, limited_tilt, false, 1e-4);
    }
}
END_TEST

/* Only samples that were limited at a wall bend a slope. */
START_TEST(each_leaf_has_its_own_sample_and_slope) {
    const mesh m = deep_mesh(tilt, 0);
    const char *path = write_mesh(_i % CODES, &m);
    find_limits(m, FLASH, 3);
    const bool derived = _i >= CODES;
    iw_field *field = open_field(path, OPTIONS(.dataset = derived ? "vorticity(rho,rho,rho)" : "rho",
                                               .level_brick_cells = 7, .derivatives = IW_FOURTH_ORDER));
    iw_range range;
    double values[2] = {derived ? 10 : 0, derived ? 90 : 100};
    ck_assert_ptr_nonnull(iw_field_describe(field)->geometry.refinement);
    ck_assert(iw_field_range(field, 1, NULL, &range, NULL) == IW_OK &&
              iw_field_percentiles(field, 1, NULL, 2, values, values, NULL) == IW_OK);
    ck_assert(range.missing == 0 && range.valid == 96 * 64 * 48);
    for (int k = 0; k < 2; k++)
        ck_assert_double_eq_tol(values[k], derived ? sqrt(90 * 90 + 99 * 99 + 9 * 9) : limits[k], 1e-3);
    iw_field_close(&field);
}
END_TEST

static double slopes[3], roughness;

/* Positive, and steep towards one corner, as a density is. */
static double steep(double x, double y, double z) {
    return exp(slopes[0] * x + slopes[1] * y + slopes[2] * z + roughness * sin(91 * x + 57 * y + 33 * z));
}

/* Bricks of any size give the same samples, so the surface has no cracks between them. */
START_TEST(resampling_never_leaves_the_range_of_the_samples) {
    uint64_t seed = (uint64_t)_i;
    for (int k = 0; k < 3; k++) slopes[k] = 4 * iw_random_unit(&seed) - 2;
    roughness = _i % 3 * iw_random_unit(&seed);
    mesh m = root_mesh(steep, (int[]){4, 4, 4}, (int[]){2, 2, 1}, 0);
    for (int round = 0; round < 4; round++) {
        const int index = (int)(iw_random(&seed) % (uint64_t)m.count);
        if (m.blocks[index].leaf && m.blocks[index].level < 2) refine(&m, index);
    }
    const char *path = write_mesh(_i % CODES, &m);
    for (int level = 1; level < m.levels; level++) {
        const iw_field_options *options =
            OPTIONS(.dataset = "rho", .has_amr_level = true, .amr_level = level);
        iw_field *fields[2] = {open_field(path, options), open_field(path, options)};
        double *whole = read_in_bricks(fields[0], 64), *parts = read_in_bricks(fields[1], 7);
        find_limits(m, _i % CODES, level);
        int outside = 0, unequal = 0;
        for (int i = 0; i < 8 * 8 * 4 << 3 * level; i++) {
            outside += !(whole[i] >= limits[0] && whole[i] <= limits[1]);
            unequal += whole[i] != parts[i];
        }
        ck_assert_msg(outside == 0 && unequal == 0, "%d outside, %d unequal", outside, unequal);
        free(whole);
        free(parts);
        for (int f = 0; f < 2; f++) iw_field_close(fields + f);
    }
}
END_TEST

/* The field is least in the corner away from the refined half. */
START_TEST(a_limited_brick_can_be_read_as_brief_fingerprints_took_it) {
    mesh m = root_mesh(tilt, (int[]){4, 4, 4}, (int[]){2, 1, 1}, 0);
    refine(&m, 1);
    iw_field *field = open_field(write_mesh(CHOMBO, &m), OPTIONS(.dataset = _i ? "mag(rho)" : "rho"));
    const iw_grid grid = {{16, 8, 8}, .brick_cells = 4};
    const iw_brick corner = iw_grid_brick(&grid, 0), inner = iw_grid_brick(&grid, 3);
    iw_block blocks[3];
    ck_assert(iw_field_read_brick(field, &corner, blocks, NULL) == IW_OK &&
              iw_field_read_unlimited(field, &corner, blocks + 1, NULL) == IW_OK &&
              iw_field_read_brick(field, &inner, blocks + 2, NULL) == IW_OK);
    ck_assert(blocks[0].limited && !blocks[1].limited && !blocks[2].limited);
    ck_assert_double_eq(*(double *)blocks[0].values, (_i ? -1 : 1) * tilt(3.75, -0.25, -0.25));
    ck_assert_double_eq(*(double *)blocks[1].values, (_i ? -1 : 1) * tilt(-0.25, -0.25, -0.25));
    for (int b = 0; b < 3; b++) iw_field_release(field, blocks + b);
    iw_field_close(&field);
}
END_TEST

static double depth;

static double ramp_with_a_pit(double x, double y, double z) {
    return x == 7 && y == 7 && z == 7 ? depth : x;
}

/* The pit is the least sample, and so the limit at the wall opposite. */
START_TEST(a_digest_covers_the_limit_at_a_wall) {
    const iw_brick brick = iw_grid_brick(&(iw_grid){{32, 16, 16}, .brick_cells = 4}, 0);
    uint64_t digests[2];
    for (int run = 0; run < 2; run++) {
        depth = run ? -0.1 : -0.2;
        mesh m = root_mesh(ramp_with_a_pit, (int[]){8, 8, 8}, (int[]){2, 1, 1}, 0);
        refine(&m, 1);
        iw_field *field = open_field(write_mesh(CHOMBO, &m), OPTIONS(.dataset = "rho"));
        double *values = read_in_bricks(field, 16), range[2];
        ck_assert(values[0] == depth && iw_field_brick_range(field, &brick, range) && range[0] == -1);
        ck_assert_int_eq(iw_field_brick_digest(field, &brick, digests + run, NULL), IW_OK);
        free(values);
        iw_field_close(&field);
    }
    ck_assert(digests[0] != digests[1]);
}
END_TEST

static double waves(double x, double y, double z) {
    return sin(0.9 * x) * cos(0.7 * y) + sin(0.5 * z);
}

START_TEST(the_finest_data_win_and_bricks_know_their_range) {
    const mesh m = deep_mesh(waves, 0);
    iw_field *field = open_field(write_mesh(_i, &m), OPTIONS(.dataset = "rho"));
    double *values = read_in_bricks(field, 9), worst = 0;
    for (int i = 0; i < 96 * 64 * 48; i++) {
        const int x = i % 96, y = i / 96 % 64, z = i / 96 / 64;
        const double error = fabs(values[i] - waves((x - 3.5) / 8, (y - 3.5) / 8, (z - 3.5) / 8));
        if (x >= 8 && x < 16 && y >= 8 && y < 16 && z >= 12 && z < 24) ck_assert_double_lt(error, 1e-12);
        worst = fmax(worst, error);
    }
    ck_assert_double_lt(worst, 0.6);
    const iw_grid grid = {{96, 64, 48}, .brick_cells = 16};
    int known = 0, outside = 0;
    for (int64_t index = 0; index < iw_grid_brick_count(&grid); index++) {
        const iw_brick brick = iw_grid_brick(&grid, index);
        double range[2];
        iw_block read;
        if (!iw_field_brick_range(field, &brick, range)) continue;
        known += range[1] - range[0] < 3;
        ck_assert_int_eq(iw_field_read_brick(field, &brick, &read, NULL), IW_OK);
        for (int i = 0; i < read.size[0] * read.size[1] * read.size[2]; i++)
            outside += !(((double *)read.values)[i] >= range[0] && ((double *)read.values)[i] <= range[1]);
        iw_field_release(field, &read);
    }
    ck_assert(known > 40 && outside == 0);
    free(values);
    iw_field_close(&field);
}
END_TEST

static double stripes(double x, double y, double z) {
    return fmod(floor(x + 8) + floor(y + 8) + floor(z + 8), 3) == 0;
}

static double moved_stripes(double x, double y, double z) {
    return stripes(x + 1, y, z);
}

/* Volume fractions run from 0 to 1 in every brick. */
START_TEST(bricks_of_one_range_differ_in_their_digests) {
    const iw_grid grid = {{96 + 2 * (_i / CODES), 64 + 2 * (_i / CODES), 48 + 2 * (_i / CODES)},
                          .brick_cells = 16};
    uint64_t digests[3][200] = {0};
    for (int run = 0; run < 3; run++) {
        const mesh m = deep_mesh(run < 2 ? stripes : moved_stripes, 0);
        iw_field *field =
            open_field(write_mesh(_i % CODES, &m), OPTIONS(.dataset = "rho", .caps = _i / CODES));
        for (int64_t index = 0; index < iw_grid_brick_count(&grid); index++) {
            const iw_brick brick = iw_grid_brick(&grid, index);
            if (iw_field_brick_range(field, &brick, (double[2]){0}))
                ck_assert_int_eq(iw_field_brick_digest(field, &brick, digests[run] + index, NULL), IW_OK);
        }
        iw_field_close(&field);
    }
    int known = 0;
    for (int64_t index = 0; index < iw_grid_brick_count(&grid); index++) {
        known += digests[0][index] != 0;
        ck_assert(digests[0][index] == digests[1][index]);
        ck_assert(digests[0][index] == 0 || digests[0][index] != digests[2][index]);
    }
    ck_assert_int_gt(known, 0);
}
END_TEST

START_TEST(carpet_refines_by_vertices_and_keeps_filled_boundaries) {
    const hid_t file = create_file("a.h5");
    put_formula(file, "/A::f it=0 tl=0 rl=0", tilt, "zyx", (int[]){9, 8, 7}, NUMBERS(-2, 0, 2),
                NUMBERS(2, 2, 2));
    put_component(file, "/A::f it=0 tl=0 rl=0", NUMBERS(-2, 0, 2), 2, 1);
    put_formula(file, "/A::f it=0 tl=0 rl=1", tilt, "zyx", (int[]){7, 7, 7}, NUMBERS(2, 3, 4),
                NUMBERS(1, 1, 1));
    put_component(file, "/A::f it=0 tl=0 rl=1", NUMBERS(2, 3, 4), 1, 1);
    H5Fclose(file);
    expect_formula(open_field("a.h5", NULL), (int[]){13, 11, 9}, tilt, false, 1e-12);
    const hid_t again = H5Fopen("a.h5", H5F_ACC_RDWR, H5P_DEFAULT);
    put_attribute(again, "/A::f it=0 tl=0 rl=0", "cctk_bbox", INT, 6, NUMBERS(1, 1, 1, 1, 1, 1));
    H5Fclose(again);
    expect_formula(open_field("a.h5", NULL), (int[]){17, 15, 13}, tilt, false, 1e-12);
}
END_TEST

static double radius(double r, double phi, double z) {
    return ramp(phi, z, r);
}

/* Two root blocks round the axis, one of them refined, with each cell's radial width 1.2 times the last. */
START_TEST(athena_stretches_its_radius_and_closes_its_circle) {
    mesh m = root_mesh(radius, (int[]){4, 8, 2}, (int[]){1, 2, 1}, 0);
    refine(&m, 0);
    write_athena(&m, "cylindrical");
    const hid_t file = H5Fopen("a.h5", H5F_ACC_RDWR, H5P_DEFAULT);
    double faces[2][9 * 9];
    for (int b = 0; b < 9; b++) {
        for (int i = 0; i <= 4; i++) faces[0][5 * b + i] = pow(1.2, edge(&m, m.blocks + 1 + b, 0, i) + 0.5);
        for (int i = 0; i <= 8; i++)
            faces[1][9 * b + i] = (edge(&m, m.blocks + 1 + b, 1, i) + 0.5) * IW_PI / 8;
    }
    for (int k = 0; k < 2; k++) {
        ck_assert(H5Ldelete(file, text("/x%df", k + 1), H5P_DEFAULT) >= 0 &&
                  H5Adelete(file, text("RootGridX%d", k + 1)) >= 0);
        put_dataset(file, text("/x%df", k + 1), H5T_NATIVE_FLOAT, SHAPE(9, k ? 9 : 5), H5P_DEFAULT, faces[k]);
        put_attribute(file, "/", text("RootGridX%d", k + 1), DOUBLE, 3,
                      k ? NUMBERS(0, 2 * IW_PI, 1) : NUMBERS(1, pow(1.2, 4), 1.2));
    }
    H5Fclose(file);
    const placed_surface surface = contour_of(open_field("a.h5", OPTIONS(.dataset = "rho")), 1.5);
    ck_assert_double_eq_tol(surface.area, 2 * IW_PI * 1.44 * 1.5, 0.06);
    expect_bounds(&surface, NUMBERS(-1.44, -1.44, -0.25), NUMBERS(1.44, 1.44, 1.25), 0.01);
    expect_refusal("a.h5", OPTIONS(.dataset = "/prim"), STRINGS("press, rho"));
}
END_TEST

START_TEST(a_missing_file_of_blocks_is_named) {
    const mesh m = deep_mesh(tilt, 0);
    ck_assert(write_mesh(ENZO, &m) && write_mesh(CARPET, &m) && remove("a.cpu0001") == 0 &&
              remove("a.file_1.h5") == 0);
    expect_refusal("a.cpu0000", OPTIONS(.dataset = "rho"), STRINGS("a.cpu0001"));
    expect_refusal("a.file_0.h5", NULL, STRINGS("a.file_1.h5"));
    ck_assert_int_eq(remove("a.hierarchy"), 0);
    expect_refusal("a.cpu0000", OPTIONS(.dataset = "/Grid00000001/rho"), STRINGS("a.hierarchy", "--spacing"));
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, two_blocks_with_or_without_ghosts_make_one_ball, 0, 2 * CODES);
    tcase_add_loop_test(tests, a_plane_crosses_a_refined_half_in_one_piece, 0, CODES);
    tcase_add_loop_test(tests, a_linear_field_is_exact_within_the_range_of_its_samples, 0, 2 * CODES);
    tcase_add_loop_test(tests, each_leaf_has_its_own_sample_and_slope, 0, 2 * CODES);
    tcase_add_loop_test(tests, resampling_never_leaves_the_range_of_the_samples, 0, 6 * CODES);
    tcase_add_loop_test(tests, a_limited_brick_can_be_read_as_brief_fingerprints_took_it, 0, 2);
    tcase_add_test(tests, a_digest_covers_the_limit_at_a_wall);
    tcase_add_loop_test(tests, the_finest_data_win_and_bricks_know_their_range, 0, CODES);
    tcase_add_loop_test(tests, bricks_of_one_range_differ_in_their_digests, 0, 2 * CODES);
    tcase_add_test(tests, carpet_refines_by_vertices_and_keeps_filled_boundaries);
    tcase_add_test(tests, athena_stretches_its_radius_and_closes_its_circle);
    tcase_add_test(tests, a_missing_file_of_blocks_is_named);
}
