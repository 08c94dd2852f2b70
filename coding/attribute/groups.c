#include "coding/attribute/groups.h"

#include "core/alloc.h"
#include "core/cpu.h"
#include "core/fixed.h"
#include "core/parallel.h"

#include <string.h>

/* The format fixes these. */
enum { MOST_IN_A_ROW = 160, RANKS = 64, MOST_NEIGHBOURS = 36 };

enum { LANES = IW_BUCKET_PADDING, MOST_CANDIDATES = (9 + 5) * MOST_IN_A_ROW + LANES, GROUPS_IN_A_TASK = 128 };

typedef struct {
    iw_round_plan *round;
    const iw_vec *points;
    iw_buckets earlier, targets;
    uint32_t *firsts; /* of each group's targets, among the entries; and their end */
    iw_vectors vectors;
} planning;

typedef struct {
    uint32_t count, numbers[MOST_CANDIDATES];
    _Alignas(64) float at[3][MOST_CANDIDATES], squares[MOST_CANDIDATES];
    int32_t ranks[MOST_CANDIDATES];
} candidates;

IW_INLINE void take(candidates *near, const iw_buckets *from, iw_slice row) {
    if (row.end <= row.begin) return;
    const uint32_t count = (uint32_t)iw_min(row.end - row.begin, MOST_IN_A_ROW), first = row.end - count;
    for (size_t k = 0; k < count; k += LANES) {
        memcpy(near->numbers + near->count + k, from->numbers + first + k, LANES * sizeof(uint32_t));
        for (int axis = 0; axis < 3; axis++)
            memcpy(near->at[axis] + near->count + k, from->at[axis] + first + k, LANES * sizeof(float));
    }
    near->count += count;
}

/* From the 27 cubes round the group's. Of its own round only the entries in `before` count. */
IW_INLINE void gather(const planning *self, uint32_t first, iw_slice before, candidates *near) {
    const iw_cube home = iw_cube_round(&self->targets.cubes, self->points[self->targets.numbers[first]]);
    near->count = 0;
    for (int k = 0; k < 9; k++) {
        const int32_t y = home[1] + k % 3 - 1, z = home[2] + k / 3 - 1;
        take(near, &self->earlier, iw_buckets_row(&self->earlier, home[0], y, z, 1));
        if (k > 4) continue;
        const iw_slice row = iw_buckets_row(&self->targets, home[0], y, z, 1);
        take(near, &self->targets,
             (iw_slice){(uint32_t)iw_max(row.begin, before.begin), (uint32_t)iw_min(row.end, before.end)});
    }
    for (int axis = 0; axis < 3; axis++) memset(near->at[axis] + near->count, 0, LANES * sizeof(float));
}

/* By the distance to the nearest of every other target, in eighths of the spacing. */
IW_INLINE void rank(const planning *self, iw_slice targets, candidates *near) {
    float *const *at = self->targets.at;
    const size_t count = ((size_t)near->count + LANES - 1) / LANES * LANES;
    for (size_t k = 0; k < count; k++) near->squares[k] = INFINITY;
    for (uint32_t t = targets.begin; t < targets.end; t += 2) {
        const float x = at[0][t], y = at[1][t], z = at[2][t];
        for (size_t k = 0; k < count; k++) {
            const float dx = near->at[0][k] - x, dy = near->at[1][k] - y, dz = near->at[2][k] - z;
            near->squares[k] = iw_minf(near->squares[k], dx * dx + dy * dy + dz * dz);
        }
    }
    const float per_cell = 8 / self->round->spacing;
    for (size_t k = 0; k < count; k++)
        near->ranks[k] = (int32_t)iw_minf(sqrtf(near->squares[k]) * per_cell, RANKS - 1);
}

IW_INLINE void fill_group(const planning *self, iw_slice targets, const candidates *near, iw_group *group) {
    const int count = (int)(targets.end - targets.begin);
    const uint32_t kept = (uint32_t)iw_min(near->count, iw_min(MOST_NEIGHBOURS, IW_GROUP_POINTS - count));
    uint32_t places[RANKS + 1] = {0}, sorted[MOST_CANDIDATES];
    for (uint32_t k = 0; k < near->count; k++) places[near->ranks[k] + 1]++;
    for (int r = 0; r < RANKS; r++) places[r + 1] += places[r];
    for (uint32_t k = 0; k < near->count; k++) sorted[places[near->ranks[k]]++] = near->numbers[k];
    for (uint32_t k = 0; k < kept; k++) group->points[kept - 1 - k] = sorted[k];
    memcpy(group->points + kept, self->targets.numbers + targets.begin, (size_t)count * sizeof(uint32_t));
    group->neighbours = (int)kept;
    group->count = (int)kept + count;
}

IW_INLINE void fill_groups(const planning *self, uint32_t begin, uint32_t end) {
    const iw_round_plan *round = self->round;
    candidates near;
    for (uint32_t g = begin, lane = 0; g < end; g++) {
        while (round->lanes && iw_lane_start(round, lane + 1) <= g) lane++;
        const iw_slice targets = {self->firsts[g], self->firsts[g + 1]},
                       before = {self->firsts[round->lanes ? iw_lane_start(round, lane) : g], targets.begin};
        gather(self, targets.begin, before, &near);
        rank(self, targets, &near);
        fill_group(self, targets, &near, &round->groups[g]);
    }
}

#if IW_X86
IW_AVX2 static void fill_groups_avx2(const planning *self, uint32_t begin, uint32_t end) {
    fill_groups(self, begin, end);
}
IW_AVX512 static void fill_groups_avx512(const planning *self, uint32_t begin, uint32_t end) {
    fill_groups(self, begin, end);
}
#endif

static void fill_range(void *context, uint32_t begin, uint32_t end) {
    const planning *self = context;
#if IW_X86
    if (self->vectors == IW_VECTORS_AVX512)
        fill_groups_avx512(self, begin, end);
    else if (self->vectors == IW_VECTORS_AVX2)
        fill_groups_avx2(self, begin, end);
    else
#endif
        fill_groups(self, begin, end);
}

/* Each cube's targets make as few groups as can be, of even sizes. Returns how many there are in all. */
static uint32_t cut(const iw_buckets *targets, uint32_t *firsts) {
    uint32_t groups = 0;
    for (uint32_t c = 0, cubes = iw_cube_count(&targets->cubes); c < cubes; c++) {
        const uint32_t first = targets->starts[c], count = targets->starts[c + 1] - first,
                       parts = (count + IW_GROUP_TARGETS - 1) / IW_GROUP_TARGETS;
        for (uint64_t part = 0; part < parts; part++)
            firsts[groups++] = first + (uint32_t)(count * part / parts);
    }
    return groups;
}

bool iw_plan_round(iw_round_plan *round, const int32_t cells[3], const iw_point_list *earlier,
                   const iw_point_list *targets) {
    round->target_count = targets->count;
    if (targets->count == 0) return true;
    const iw_cubes cubes = iw_cubes_over(cells, IW_GROUP_SIDE * round->spacing);
    planning self = {.round = round, .points = targets->points, .vectors = iw_cpu_vectors()};
    bool room = iw_buckets_fill(&self.earlier, cubes, earlier) &&
                iw_buckets_fill(&self.targets, cubes, targets) &&
                IW_NEW(self.firsts, (size_t)targets->count + 1);
    if (room) {
        round->group_count = cut(&self.targets, self.firsts);
        self.firsts[round->group_count] = targets->count;
        room = IW_NEW(round->groups, round->group_count);
    }
    if (room) iw_parallel_for(round->group_count, GROUPS_IN_A_TASK, fill_range, &self);
    iw_buckets_free(&self.earlier);
    iw_buckets_free(&self.targets);
    iw_free(self.firsts);
    return room;
}
