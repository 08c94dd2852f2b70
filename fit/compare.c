#include "fit/compare.h"

#include "fit/measure.h"

bool iw_compare_meshes(const iw_mesh *decoded, const iw_mesh *original, double bound, iw_comparison *found) {
    if (decoded->triangle_count == 0 && original->triangle_count == 0) return true;
    iw_topology a, b;
    bool within = false;
    if (!iw_mesh_topology(decoded, &a) || !iw_mesh_topology(original, &b) ||
        !iw_measure(decoded, original, bound, &found->distances, &within))
        return false;
    found->beyond = !within;
    found->other_topology = !a.manifold || a.components != b.components ||
                            a.boundary_loops != b.boundary_loops || a.euler != b.euler;
    return true;
}

void iw_comparison_add(iw_comparison *sum, const iw_comparison *part) {
    iw_distances_add(&sum->distances, &part->distances);
    sum->beyond |= part->beyond;
    sum->other_topology |= part->other_topology;
}
