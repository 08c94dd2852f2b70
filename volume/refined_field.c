#include "volume/refined_field.h"

#include "volume/plain_levels.h"
#include "volume/refined/poles.h"

#include <math.h>
#include <string.h>

static const double ROUNDED = 0.01; /* of the finest cell: what rounding may move a sample by */

typedef struct {
    iw_field *field;
    const iw_operand *views;
    const iw_nesting *nesting;
    iw_refined *refined;
    iw_geometry geometry; /* of the finest cells' corners */
    iw_refinement flags;
} maker;

/* Where an even axis has its first sample, in cells from the wall. Halving the cells halves that length. */
static double offset_of(const maker *self, int axis) {
    const iw_geometry *fine = &self->views[0].lattice.geometry, *coarse = &self->views[1].lattice.geometry;
    return (iw_geometry_along(coarse, axis, 0) - iw_geometry_along(fine, axis, 0)) / fine->basis[axis][axis];
}

static const char *place_axis(maker *self, int axis) {
    const iw_lattice *lattice = &self->views[0].lattice;
    const iw_field_options *options = self->field->in.options;
    const int64_t cells = self->nesting->cells[axis], samples = lattice->geometry.samples[axis];
    double halves = 1;
    if (lattice->geometry.ticks[axis]) {
        self->geometry.ticks[axis] = (double *)self->views[0].variable.place.edges[axis];
        if (!self->geometry.ticks[axis] || samples != cells || options->has_origin || options->centering)
            return "the faces of its stretched cells are not known";
    } else {
        halves = 2 * offset_of(self, axis);
        if (!(fabs(halves - round(halves)) < ROUNDED && halves > -1 && halves < 4) ||
            iw_axis_is_skewed(lattice->geometry.basis[axis], axis))
            return "its samples lie neither at the centres nor on the faces of its cells";
        self->geometry.origin[axis] -= round(halves) / 2 * lattice->geometry.basis[axis][axis];
    }
    const int64_t first = self->refined->first[axis] = (int64_t)round(halves) / 2;
    self->flags.centred |= ((unsigned)round(halves) & 1) << axis;
    self->geometry.samples[axis] = cells + 1;
    if (first + samples > cells + !(self->flags.centred >> axis & 1))
        return "its samples reach beyond its cells";
    return lattice->wraps >> axis & 1 && (first != 0 || samples != cells)
               ? "it has samples on both walls of a periodic axis"
               : NULL;
}

static const char *place(maker *self) {
    const char *obstacle = NULL;
    self->geometry = self->views[0].lattice.geometry;
    for (int axis = 0; axis < 3 && !obstacle; axis++) obstacle = place_axis(self, axis);
    if (!obstacle) self->flags.axis_walls = iw_find_axis_walls(&self->geometry);
    return obstacle;
}

/* Moves the samples to where another field has its own. */
static void follow(maker *self, const iw_refined *other) {
    iw_refined *own = self->refined;
    for (int axis = 0; axis < 3; axis++) {
        if (!((self->flags.centred ^ other->mesh->centred) >> axis & 1)) continue;
        const bool wraps = own->wraps >> axis & 1, was_centred = self->flags.centred >> axis & 1;
        for (int h = 0; h <= self->nesting->halvings; h++)
            own->views[h] =
                iw_box_source_halfway(&self->field->in.arena, own->views[h], axis, wraps, was_centred);
        own->first[axis] += was_centred && !wraps;
    }
    own->nesting = other->nesting;
    own->mesh = other->mesh;
}

static bool has_same_levels(const iw_nesting *a, const iw_nesting *b) {
    return a->halvings == b->halvings && a->cells[0] == b->cells[0] && a->cells[1] == b->cells[1] &&
           a->cells[2] == b->cells[2];
}

static void mark_leaves(const void *context, int halvings, bool exact, const iw_box *box, uint8_t *marks) {
    const iw_refined *field = context;
    if (halvings == field->omitted && (field->plain || !exact))
        memset(marks, IW_CELL_LEAF, iw_box_count(box));
    else if (exact)
        iw_refined_kinds(field, halvings, box, marks);
    else
        iw_nesting_stored_kinds(field->nesting, halvings, box, marks);
    for (size_t i = 0, count = iw_box_count(box); i < count; i++)
        marks[i] = exact ? marks[i] == IW_CELL_LEAF : marks[i] != IW_CELL_FINER;
}

static void describe(const maker *self) {
    iw_field *field = self->field;
    iw_field_info *info = &field->info;
    info->geometry = self->geometry;
    info->geometry.periodic = self->flags.periodic;
    info->geometry.capped = self->flags.capped;
    info->geometry.refinement = (iw_refinement *)self->refined->mesh;
    for (int axis = 0; axis < 3; axis++)
        info->geometry.samples[axis] += self->flags.capped >> axis & 1 ? 2 : 0;
    info->inside_below = self->refined->high_caps;
    info->wide = true;
    info->read_bytes = self->refined->views[0]->read_bytes + 2 * sizeof(double) * IW_BRICK_SAMPLES;
    field->refined = self->refined;
}

bool iw_field_take_levels(iw_field *field, const iw_amr_levels *levels, const iw_operand *views,
                          const char **obstacle) {
    iw_arena *arena = &field->in.arena;
    const iw_field_options *options = field->in.options;
    iw_nesting *nesting = NULL;
    maker self = {field, views, .refined = iw_refined_new(arena)};
    self.flags.periodic = views->lattice.geometry.periodic | views->lattice.wraps;
    self.flags.capped = options->caps ? 7 & ~self.flags.periodic : 0;
    if (!self.refined || !IW_ARENA_NEW(arena, nesting, 1)) return false;
    *nesting = iw_nesting_of(levels);
    self.refined->spherical = views->lattice.geometry.coordinates == IW_SPHERICAL;
    self.nesting = self.refined->nesting = nesting;
    self.refined->wraps = views->lattice.wraps;
    self.refined->high_caps = options->inside == IW_INSIDE_BELOW;
    for (int h = 0; h <= nesting->halvings; h++) self.refined->views[h] = views[h].variable.source;
    *obstacle = place(&self);
    const iw_refined *other = options->carrier ? options->carrier->refined : NULL;
    if (other && !has_same_levels(nesting, other->nesting))
        *obstacle = "its levels are not those of the contoured field";
    if (*obstacle) return !arena->failed;
    if (other)
        follow(&self, other);
    else if (iw_nesting_split(arena, nesting, &self.flags, self.refined->spherical))
        self.refined->mesh = iw_nesting_bricks(arena, nesting, &self.flags, options->level_brick_cells);
    if (arena->failed || !self.refined->mesh) return false;
    /* Samples that are moved to other places need their neighbours. */
    bool moved = self.refined->mesh->centred != self.flags.centred;
    for (int axis = 0; axis < 3; axis++)
        moved |= levels->site[axis] != IW_AT_CENTRES || !(self.flags.centred >> axis & 1);
    if (levels->interest)
        *levels->interest =
            (iw_amr_interest){mark_leaves, self.refined, views->reach + (moved ? 2 : 0), views->reach > 0};
    describe(&self);
    return iw_field_list_plain_levels(field, views);
}
