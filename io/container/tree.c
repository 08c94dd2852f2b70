#include "io/container/tree.h"

#include "core/alloc.h"
#include "core/hash_table.h"
#include "core/placer.h"

/* In strides. The RMS error of a lattice is a third of its stride, and that of wavelets with as many
 * triangles a fifteenth; but their shading needs the triangles too. */
static const double LATTICE_ERROR = 0.5, WAVELET_ERROR = 0.25;

/* Coarser forms have their colours at sites that lie at least so many of the finest form's strides apart. */
static const double SITE_SPACING = 2.8;

/* Of a contour, for the area of a cell's face. */
static const double TRIANGLES_PER_AREA = 3;

static double form_triangles(const iw_header *header, iw_form form) {
    const iw_tier *tier = iw_tier_at(&header->tiers, form.tier);
    const double contour = (double)header->totals.triangles;
    const int halvings = iw_form_halvings(header, form);
    if (tier->counted) return (double)tier->triangles[form.level];
    if (halvings >= 0) return ldexp(contour, -2 * halvings);
    return fmin(ldexp(2 * (double)header->totals.base_vertices, 2 * form.level), contour);
}

/* The mean thickness in cells of the inside or the outside, whichever is thinner; at least 1. */
static double thickness_of(const iw_header *header) {
    double low[3], high[3], share = header->totals.volume, cells = 1;
    iw_domain_bounds(&header->geometry, low, high);
    for (int axis = 0; axis < 3; axis++) {
        share /= high[axis] - low[axis];
        cells *= (double)(header->grid.samples[axis] - 1);
    }
    return fmax(2 * fmin(share, 1 - share) * cells * TRIANGLES_PER_AREA / (double)header->totals.triangles,
                1);
}

/* That of a contour with as few triangles. */
static double equivalent_stride(const iw_header *header, iw_form form) {
    return fmax(sqrt((double)header->totals.triangles / fmax(form_triangles(header, form), 1)), 1);
}

/* A lattice that is wider than the
 * bodies are thick has holes where they are, which shows far more than its stride says. */
static double form_error(const iw_header *header, iw_form form, double thickness) {
    const int halvings = iw_form_halvings(header, form);
    const double sparse = equivalent_stride(header, form);
    if (header->of_mesh) return ldexp(header->grid.brick_cells, -form.level); /* its cells measure nothing */
    if (header->grid.refinement) return ldexp(LATTICE_ERROR, halvings);
    if (halvings < 0) return WAVELET_ERROR * sparse;
    const double stride = ldexp(1, halvings), thinness = fmax(stride / thickness, 1);
    return LATTICE_ERROR * fmax(stride, sparse) * thinness * thinness;
}

static void estimate_forms(const iw_header *header, iw_tree *tree) {
    iw_form forms[IW_MOST_FORMS];
    const double thickness = thickness_of(header);
    const int count = iw_forms_of(header, forms);
    const double sites = SITE_SPACING * equivalent_stride(header, forms[count - 1]);
    double error = 0, colour_error = 0;
    for (int k = count - 1; k >= 0; k--) {
        const iw_form form = forms[k], finest = tree->finest;
        if (form.tier > finest.tier || (form.tier == finest.tier && form.level < finest.level)) {
            const double colours = LATTICE_ERROR * fmax(sites, equivalent_stride(header, form));
            error = fmax(error, form_error(header, form, thickness));
            colour_error = fmax(error, header->attribute_count > 0 ? colours : 0);
        }
        tree->forms[form.tier][form.level] =
            (iw_form_estimate){form_triangles(header, form), error, colour_error};
    }
}

static double share_of(const iw_tier *tier, const iw_entry *entry) {
    double own = 0, all = 0;
    for (int slot = IW_SLOT_SEAMS; slot < IW_SLOT_BASE + IW_MAX_LAYERS; slot++) {
        own += entry->sizes[slot];
        all += (double)tier->slot_bytes[slot];
    }
    return own / fmax(all, 1);
}

static iw_tree_piece piece_of(const iw_tree *tree, int tier, int64_t number) {
    const iw_header *header = iw_surface_header(tree->surface);
    const iw_directory *directory = iw_surface_directory(tree->surface);
    const iw_brick box = iw_entry_box(header, number);
    iw_tree_piece piece = {number, iw_directory_find(directory, number), tier, IW_NONE, IW_NONE, .share = 0};
    if (piece.entry < directory->count)
        piece.share = share_of(iw_tier_at(&header->tiers, tier), &directory->entries[piece.entry]);
    iw_brick_bounds(header, &box, piece.bounds);
    bool aligned = header->geometry.coordinates == IW_CARTESIAN;
    for (int axis = 0; axis < 3; axis++) aligned &= !iw_axis_is_skewed(header->geometry.basis[axis], axis);
    const double mean = cbrt((double)box.cells[0] * box.cells[1] * box.cells[2]);
    for (int axis = 0; axis < 3; axis++)
        piece.cells[axis] = (aligned ? box.cells[axis] : mean) * iw_brick_scale(&box);
    return piece;
}

/* Adds the nodes above the pieces from `first_root` on. The directory would not do for that: a node may have
 * no entry although its bricks do. */
static bool add_tier_above(iw_tree *tree, size_t *capacity, int tier) {
    const iw_header *header = iw_surface_header(tree->surface);
    const iw_tier *upper = iw_tier_at(&header->tiers, tier), *lower = iw_tier_at(&header->tiers, tier - 1);
    const size_t first = tree->first_root, end = tree->count;
    iw_key_set nodes = {0};
    const bool room =
        iw_key_set_reserve(&nodes, end - first) && IW_RESERVE(tree->pieces, *capacity, 2 * end - first);
    for (size_t p = first; p < end && room; p++) {
        const int64_t node = iw_node_above(&header->grid, upper->halvings, lower->halvings,
                                           tree->pieces[p].number - lower->first);
        iw_tree_piece *parent = &tree->pieces[end + iw_key_set_add(&nodes, (uint64_t)node)];
        if (end + nodes.count > tree->count) *parent = piece_of(tree, tier, upper->first + node);
        tree->count = end + nodes.count;
        tree->pieces[p].sibling = parent->child;
        parent->child = (uint32_t)p;
    }
    tree->first_root = end;
    iw_key_set_free(&nodes);
    return room;
}

/* The same on a refined mesh, where each node has all of the tier below as its children. */
static bool add_coarser_mesh(iw_tree *tree, size_t *capacity, int tier) {
    const iw_tier *upper = iw_tier_at(&iw_surface_header(tree->surface)->tiers, tier);
    const size_t first = tree->first_root, end = tree->count;
    if (first == end) return true;
    if (!IW_RESERVE(tree->pieces, *capacity, end + (size_t)(upper->end - upper->first))) return false;
    for (size_t p = first; p + 1 < end; p++) tree->pieces[p].sibling = (uint32_t)p + 1;
    for (int64_t number = upper->first; number < upper->end; number++) {
        tree->pieces[tree->count] = piece_of(tree, tier, number);
        tree->pieces[tree->count++].child = (uint32_t)first;
    }
    tree->first_root = end;
    return true;
}

static bool grow_tree(iw_tree *tree, const double *region) {
    const iw_header *header = iw_surface_header(tree->surface);
    const iw_directory leaves =
        iw_tier_entries(&header->tiers, tree->finest.tier, iw_surface_directory(tree->surface));
    size_t capacity = 0;
    bool room = IW_RESERVE(tree->pieces, capacity, leaves.count);
    for (size_t e = 0; e < leaves.count && room; e++) {
        const iw_brick box = iw_entry_box(header, leaves.entries[e].brick);
        if (!region || iw_brick_meets_region(header, &box, region))
            tree->pieces[tree->count++] = piece_of(tree, tree->finest.tier, leaves.entries[e].brick);
    }
    for (int tier = tree->finest.tier + 1; tier <= header->tiers.overview_count && room; tier++)
        room = (header->grid.refinement ? add_coarser_mesh : add_tier_above)(tree, &capacity, tier);
    return room;
}

iw_status iw_tree_make(const iw_reader *file, const iw_listing *listing, const iw_limits *limits,
                       iw_form finest, iw_tree *tree, iw_error *err) {
    *tree = (iw_tree){.finest = finest};
    const iw_status status = iw_open_down_to(file, listing, limits, finest, &tree->surface, err);
    if (status != IW_OK) return status;
    estimate_forms(&listing->header, tree);
    return grow_tree(tree, limits->region) ? IW_OK : iw_fail_memory(err);
}

void iw_tree_free(iw_tree *tree) {
    iw_surface_close(&tree->surface);
    iw_free(tree->pieces);
    *tree = (iw_tree){0};
}
