#include "tests/support/nets.h"

#include "core/alloc.h"
#include "core/elementary.h"
#include "core/random.h"

#include <string.h>

void net_free(net *mesh) {
    iw_polygons_free(&mesh->polygons);
    iw_free(mesh->points);
}

iw_xyz *new_points(size_t count) {
    iw_xyz *points = NULL;
    must(IW_NEW_ZERO(points, count));
    return points;
}

static net empty_net(uint32_t vertices, uint32_t most_corners) {
    net mesh = {.points = new_points(vertices)};
    must(iw_polygons_create(&mesh.polygons, vertices, most_corners / 3, most_corners));
    mesh.polygons.face_count = mesh.polygons.starts[0] = 0;
    return mesh;
}

static void open_face(net *mesh) {
    const uint32_t end = iw_polygons_corner_count(&mesh->polygons);
    mesh->polygons.starts[++mesh->polygons.face_count] = end;
}

static void add_corner(net *mesh, uint32_t vertex) {
    mesh->polygons.corners[mesh->polygons.starts[mesh->polygons.face_count]++] = vertex;
}

/* A triangle ends with IW_NONE. */
static void add_face(net *mesh, const uint32_t corners[4]) {
    open_face(mesh);
    for (int k = 0; k < 4 && corners[k] != IW_NONE; k++) add_corner(mesh, corners[k]);
}

/* Joins two rings that start at those vertices. */
static void add_band(net *mesh, uint32_t n, uint32_t lower, uint32_t upper) {
    for (uint32_t j = 0; j < n; j++)
        add_face(mesh, (uint32_t[]){lower + j, lower + (j + 1) % n, upper + (j + 1) % n, upper + j});
}

net prism(uint32_t sides, uint32_t segments, bool closed) {
    net mesh = empty_net(sides * (segments + 1), sides * (4 * segments + 2));
    for (uint32_t v = 0; v < mesh.polygons.vertex_count; v++) {
        const uint32_t ring = v / sides;
        const double angle = 2 * IW_PI * (v % sides) / sides + IW_PI / 4;
        mesh.points[v] = (iw_xyz){{sqrt(2) * cos(angle), sqrt(2) * sin(angle), 2.0 * ring / segments - 1}};
    }
    for (uint32_t ring = 0; ring < segments; ring++) add_band(&mesh, sides, ring * sides, (ring + 1) * sides);
    for (int end = 0; end <= closed; end++) {
        open_face(&mesh);
        for (uint32_t j = 0; j < sides; j++) add_corner(&mesh, end ? sides - 1 - j : segments * sides + j);
    }
    return mesh;
}

net sheet(uint32_t columns, uint32_t rows, bool wraps) {
    const uint32_t width = columns + !wraps, height = rows + !wraps;
    net mesh = empty_net(width * height, 4 * columns * rows);
    for (uint32_t j = 0; j < height; j++)
        for (uint32_t i = 0; i < width; i++) {
            const double round = 2 * IW_PI * i / width, through = 2 * IW_PI * j / height,
                         radius = 2.5 + cos(through);
            const uint32_t row = j * width, above = (j + 1) % height * width, next = (i + 1) % width;
            mesh.points[row + i] = wraps ? (iw_xyz){{radius * cos(round), radius * sin(round), sin(through)}}
                                         : (iw_xyz){{i, j, 0}};
            if (i < columns && j < rows)
                add_face(&mesh, (uint32_t[]){row + i, row + next, above + next, above + i});
        }
    return mesh;
}

net globe(uint32_t spokes, uint32_t rings, bool closed) {
    const uint32_t south = 1 + spokes * rings;
    net mesh = empty_net(south + closed, spokes * (4 * rings + 2));
    mesh.points[0].at[2] = 1;
    if (closed) mesh.points[south].at[2] = -1;
    for (uint32_t i = 0; i < rings; i++)
        for (uint32_t j = 0; j < spokes; j++) {
            const double down = IW_PI * (i + 1) / (rings + 1), round = 2 * IW_PI * j / spokes;
            mesh.points[1 + i * spokes + j] =
                (iw_xyz){{sin(down) * cos(round), sin(down) * sin(round), cos(down)}};
        }
    for (uint32_t j = 0; j < spokes; j++)
        add_face(&mesh, (uint32_t[]){0, 1 + j, 1 + (j + 1) % spokes, IW_NONE});
    for (uint32_t i = 1; i < rings; i++) add_band(&mesh, spokes, 1 + i * spokes, 1 + (i - 1) * spokes);
    for (uint32_t j = 0; closed && j < spokes; j++)
        add_face(&mesh, (uint32_t[]){south, south - 1 - j, south - 1 - (j + 1) % spokes, IW_NONE});
    return mesh;
}

static uint32_t pick(uint64_t *seed, uint32_t least, uint32_t most) {
    return least + (uint32_t)(iw_random(seed) % (most - least + 1));
}

static net random_part(uint64_t *seed) {
    const uint32_t kind = pick(seed, 0, 3), a = pick(seed, 3, 7), b = pick(seed, 1, 4);
    const bool closed = pick(seed, 0, 1);
    return kind == 0   ? prism(a, b, closed)
           : kind == 1 ? sheet(a, b + 2 * closed, closed)
                       : globe(a + 2, b + closed, closed);
}

static void add_part(net *mesh, const net *part, double shift, bool maimed, uint64_t *seed) {
    const uint32_t first = mesh->polygons.vertex_count;
    for (uint32_t v = 0; v < part->polygons.vertex_count; v++)
        mesh->points[mesh->polygons.vertex_count++] = iw_xyz_add(part->points[v], shift, (iw_xyz){{0, 0, 1}});
    for (uint32_t face = 0; face < part->polygons.face_count; face++) {
        const uint32_t *v = part->polygons.corners + part->polygons.starts[face],
                       sides = part->polygons.starts[face + 1] - part->polygons.starts[face];
        const uint32_t fate = maimed ? pick(seed, 0, 11) : 11;
        if (fate == 0) continue;
        const bool cut = sides == 4 && fate < 3;
        open_face(mesh);
        for (uint32_t k = 0; k < sides - cut; k++) add_corner(mesh, first + v[k]);
        if (cut) add_face(mesh, (uint32_t[]){first + v[0], first + v[2], first + v[3], IW_NONE});
    }
}

net random_net(uint64_t seed) {
    for (;;) {
        net mesh = empty_net(300, 3000);
        bool manifold = false;
        mesh.polygons.vertex_count = 0;
        for (uint32_t k = 0, parts = pick(&seed, 0, 2) ? 1 : pick(&seed, 2, 3); k < parts; k++) {
            net part = random_part(&seed);
            add_part(&mesh, &part, 3.0 * k, pick(&seed, 0, 2) > 0, &seed);
            net_free(&part);
        }
        shake(mesh.points, mesh.polygons.vertex_count, 0.08, &seed);
        must(iw_polygons_check(&mesh.polygons, &manifold));
        if (manifold) return mesh;
        net_free(&mesh);
    }
}

iw_cascade cascade_of(const net *mesh, iw_basis basis, int levels) {
    iw_cascade cascade;
    must(iw_cascade_create(&cascade, basis, &mesh->polygons, levels, UINT64_MAX, NULL) == IW_OK);
    return cascade;
}

net subdivided(const net *mesh, iw_basis basis, int levels) {
    iw_cascade cascade = cascade_of(mesh, basis, levels);
    net fine = {.points = new_points(iw_cascade_finest(&cascade)->vertex_count)};
    must(iw_polygons_copy(&fine.polygons, iw_cascade_finest(&cascade)));
    memcpy(fine.points, mesh->points, mesh->polygons.vertex_count * sizeof *fine.points);
    iw_cascade_subdivide(&cascade, 0, fine.points);
    iw_cascade_free(&cascade);
    return fine;
}

void shake(iw_xyz *points, size_t count, double amount, uint64_t *seed) {
    for (size_t p = 0; p < count; p++)
        for (int axis = 0; axis < 3; axis++) points[p].at[axis] += amount * (2 * iw_random_unit(seed) - 1);
}

static uint32_t *permutation(uint32_t count, uint64_t *seed) {
    uint32_t *order = NULL;
    must(IW_NEW_ZERO(order, count));
    for (uint32_t k = 0; k < count; k++) {
        const uint32_t other = pick(seed, 0, k);
        order[k] = order[other];
        order[other] = k;
    }
    return order;
}

net shuffled(net mesh, uint64_t seed) {
    const iw_polygons *old = &mesh.polygons;
    net mixed = empty_net(old->vertex_count, iw_polygons_corner_count(old));
    uint32_t *numbers = permutation(old->vertex_count, &seed), *faces = permutation(old->face_count, &seed);
    for (uint32_t v = 0; v < old->vertex_count; v++) mixed.points[numbers[v]] = mesh.points[v];
    for (uint32_t k = 0; k < old->face_count; k++) {
        const uint32_t first = old->starts[faces[k]], sides = old->starts[faces[k] + 1] - first,
                       turn = pick(&seed, 0, sides - 1);
        open_face(&mixed);
        for (uint32_t c = 0; c < sides; c++)
            add_corner(&mixed, numbers[old->corners[first + (c + turn) % sides]]);
    }
    iw_free(numbers);
    iw_free(faces);
    net_free(&mesh);
    return mixed;
}
