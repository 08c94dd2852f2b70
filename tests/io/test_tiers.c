/* The layout of a body with tiers and pages. Its chunks are noise, and are never decoded. */
#include "tests/support/suite.h"

#include "core/alloc.h"
#include "core/random.h"
#include "io/container/selection.h"

#include <string.h>

enum { BRICKS = 150, NODES = 70, ENTRIES = BRICKS + NODES + 1, CHUNK_BYTES = 1 << 14 };

typedef struct {
    iw_header header;
    iw_tier overviews[2];
    iw_entry entries[ENTRIES];
    uint8_t chunks[CHUNK_BYTES];
    iw_bytes file;
} sample;

/* Bricks and the lower nodes are in pages, and the top node is in the head. */
static void make_sample(sample *s) {
    const iw_grid grid = {{700, 700, 400}, .brick_cells = 100};
    const int64_t bricks = iw_grid_brick_count(&grid), nodes = iw_node_count(&grid, 2);
    *s = (sample){
        .header = {IW_CODING_BILINEAR, .grid = grid, .geometry = iw_geometry_identity(grid.samples),
                   .totals = {.triangles = 90000, .levels = 2}},
        .overviews = {{IW_CODING_CELLS, 2, 0, 1, true, {900, 4000}, bricks, bricks + nodes},
                      {IW_CODING_CELLS, 6, 1, 1, true, {0, 80}, bricks + nodes, bricks + nodes + 1}}};
    s->header.tiers = (iw_tiers){
        true, {.last_level = 2, .counted = true, .triangles = {9000, 30000, 80000}}, 2, s->overviews, 0};
    uint64_t seed = 3;
    for (int e = 0; e < ENTRIES; e++) {
        s->entries[e].brick = e < BRICKS           ? e + e / 4
                              : e < BRICKS + NODES ? bricks + 2 * (int64_t)(e - BRICKS)
                                                   : bricks + nodes;
        for (int slot = e < BRICKS ? IW_SLOT_SEAMS : IW_SLOT_BASE; slot < IW_SLOT_BASE + 2 + (e < BRICKS);
             slot++)
            s->entries[e].sizes[slot] =
                (uint32_t)(iw_random(&seed) % 5) + (slot == IW_SLOT_BASE) + (e == 70 ? 1500 : 0);
    }
    for (size_t i = 0; i < CHUNK_BYTES; i++) s->chunks[i] = (uint8_t)iw_hash(i);
    const iw_reader in = iw_memory_reader((iw_span){s->chunks, CHUNK_BYTES});
    const iw_writer out = iw_memory_writer(&s->file);
    ck_assert_int_eq(iw_record_write(&s->header, &(iw_directory){ENTRIES, s->entries}, &in, 0, &out, NULL),
                     IW_OK);
}

/* Works on a copy of exactly that size, so that a sanitizer sees any overrun. */
static iw_status select_in(iw_span bytes, const iw_limits *limits, iw_form *form) {
    uint8_t *copy = memcpy(iw_alloc(bytes.size, 1), bytes.data, bytes.size);
    iw_archive archive;
    iw_selection selection = {0};
    iw_status status =
        iw_archive_open(iw_memory_reader((iw_span){copy, bytes.size}), limits != NULL, &archive, NULL);
    if (status == IW_OK)
        status = limits ? iw_select(&archive.file, archive.surfaces, limits, NULL, &selection, NULL)
                        : iw_surface_check(&archive.file, archive.surfaces, NULL);
    *form = selection.form;
    iw_selection_free(&selection);
    iw_archive_close(&archive);
    iw_free(copy);
    return status;
}

START_TEST(every_chunk_comes_back) {
    sample s;
    make_sample(&s);
    iw_archive archive;
    iw_surface *surface = NULL;
    ck_assert_int_eq(iw_archive_open(iw_memory_reader(iw_bytes_span(&s.file)), false, &archive, NULL), IW_OK);
    const iw_tiers *tiers = &archive.surfaces->header.tiers;
    ck_assert(tiers->bricks.page_count == 3 && tiers->overviews[0].page_count == 2 &&
              tiers->overviews[1].page_count == 0);
    ck_assert_uint_eq(archive.surfaces->bricks, BRICKS);
    ck_assert_int_eq(iw_surface_open(&archive.file, archive.surfaces, UINT64_MAX, &surface, NULL), IW_OK);
    ck_assert_uint_eq(iw_surface_directory(surface)->count, ENTRIES);
    iw_bytes chunks = {0};
    for (size_t e = 0; e < ENTRIES; e++) {
        ck_assert_int_eq(iw_surface_directory(surface)->entries[e].brick, s.entries[e].brick);
        for (int slot = 0; slot < IW_SLOTS; slot++)
            ck_assert_int_eq(iw_surface_copy_chunk(surface, e, slot, &chunks, NULL), IW_OK);
    }
    ck_assert_uint_gt(chunks.size, 6000);
    ck_assert_mem_eq(chunks.data, s.chunks, chunks.size);
    iw_bytes_free(&chunks);
    iw_surface_close(&surface);
    iw_archive_close(&archive);
    iw_bytes_free(&s.file);
}
END_TEST

START_TEST(cuts_give_ever_finer_forms_and_flips_are_damage) {
    sample s;
    make_sample(&s);
    const iw_form expected[] = {{-1, 0}, {2, 1}, {1, 0}, {1, 1}, {0, 2}};
    int reached = 0;
    iw_form form;
    for (size_t size = 1; size < s.file.size; size += size < 400 ? 1 : 11) {
        const iw_span cut = {s.file.data, size};
        if (select_in(cut, NULL, &form) != IW_ERR_TRUNCATED) ck_abort_msg("cut at %zu", size);
        const iw_status status = select_in(cut, &(iw_limits){.level = IW_MAX_LEVELS}, &form);
        if (status == IW_ERR_TRUNCATED) form = expected[0];
        reached += reached < 4 && memcmp(&form, &expected[reached], sizeof form) != 0;
        if (memcmp(&form, &expected[reached], sizeof form) != 0) ck_abort_msg("the form of %zu bytes", size);
        s.file.data[size] ^= 1 << size % 8;
        if (select_in(iw_bytes_span(&s.file), NULL, &form) != IW_ERR_CORRUPT)
            ck_abort_msg("flip at %zu", size);
        s.file.data[size] ^= 1 << size % 8;
    }
    ck_assert_int_eq(reached, 4);
    iw_bytes_free(&s.file);
}
END_TEST

START_TEST(the_head_alone_chooses) {
    sample s;
    make_sample(&s);
    const struct {
        iw_limits limits;
        iw_form form;
    } cases[] = {{{7, .triangles = 80000}, {0, 2}}, {{7, .triangles = 79999}, {0, 1}},
                 {{7, .triangles = 8999}, {1, 1}},  {{7, .triangles = 80}, {2, 1}},
                 {{7, .overview = 1}, {0, 1}},      {{0, .overview = 1}, {0, 0}},
                 {{7, .overview = 2}, {1, 1}},      {{7, .overview = 99}, {2, 1}},
                 {{7, 1, .triangles = 900}, {1, 0}}};
    iw_form form;
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++) {
        ck_assert_int_eq(select_in(iw_bytes_span(&s.file), &cases[k].limits, &form), IW_OK);
        ck_assert_msg(memcmp(&form, &cases[k].form, sizeof form) == 0, "case %zu: %d %d", k, form.tier,
                      form.level);
    }
    ck_assert_int_eq(select_in(iw_bytes_span(&s.file), &(iw_limits){7, .triangles = 79}, &form),
                     IW_ERR_USAGE);
    iw_bytes_free(&s.file);
}
END_TEST

START_TEST(malformed_tiers_with_good_checksums_are_survived) {
    sample s;
    make_sample(&s);
    iw_record record;
    const iw_reader good = iw_memory_reader(iw_bytes_span(&s.file));
    ck_assert_int_eq(iw_record_read(IW_RECORD_SURFACE, &good, 0, &record, NULL), IW_OK);
    uint64_t seed = 5;
    int refused = 0;
    for (int trial = 0; trial < 2000; trial++) {
        iw_bytes head = {0}, file = {0};
        const iw_writer out = iw_memory_writer(&file);
        iw_bytes_append(&head, record.head.data, record.head.size);
        for (int i = 0; i <= trial % 3; i++)
            head.data[iw_random(&seed) % head.size] = (uint8_t)iw_random(&seed);
        ck_assert_int_eq(iw_record_begin(IW_RECORD_SURFACE, iw_bytes_span(&head), 0, &out, NULL), IW_OK);
        iw_bytes_append(&file, s.file.data + record.body_offset, s.file.size - record.body_offset);
        const iw_limits limits = {7, .bytes = trial % 5 * 900u,
                                  .region = trial % 2 ? (double[]){0, 0, 0, 300, 90, 90} : NULL,
                                  .salvaging = trial % 7 == 0};
        const iw_status status = select_in(iw_bytes_span(&file), trial % 4 ? &limits : NULL, &(iw_form){0});
        if (status != IW_OK && status != IW_ERR_VERSION && !iw_is_damage(status))
            ck_abort_msg("trial %d", trial);
        refused += status != IW_OK;
        iw_bytes_free(&head);
        iw_bytes_free(&file);
    }
    ck_assert_int_gt(refused, 500);
    iw_bytes_free(&record.head);
    iw_bytes_free(&s.file);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, every_chunk_comes_back);
    tcase_add_test(tests, cuts_give_ever_finer_forms_and_flips_are_damage);
    tcase_add_test(tests, the_head_alone_chooses);
    tcase_add_test(tests, malformed_tiers_with_good_checksums_are_survived);
}
