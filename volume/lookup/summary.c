#include "volume/lookup/summary.h"

#include <string.h>

/* Slowest first. Blocks that no letters were given for have x fastest. */
static const char *order_of(iw_input *in, const iw_view *view, iw_coordinates coordinates) {
    const char *letters = in->axes ? in->axes : "zyx", *order = "";
    for (int d = 0; view->rank ? d < view->rank : letters[d] != 0; d++) {
        const int axis = view->rank ? iw_view_axis(view, d) : letters[d] - 'x';
        if (axis >= 0)
            order = iw_text(in, "%s%s%s", order, *order ? "," : "", iw_coordinate_name(coordinates, axis));
    }
    return order;
}

static const char *spacing_of(iw_input *in, const iw_geometry *geometry, int axis) {
    const double *step = geometry->basis[axis];
    if (geometry->ticks[axis]) return "uneven";
    if (step[(axis + 1) % 3] == 0 && step[(axis + 2) % 3] == 0) return iw_text(in, "%.7g", step[axis]);
    return iw_text(in, "(%.7g,%.7g,%.7g)", step[0], step[1], step[2]);
}

const char *iw_placed_line(iw_input *in, const iw_operand *field) {
    const iw_geometry *geometry = &field->lattice.geometry;
    const iw_variable *variable = &field->variable;
    return iw_text(in, "%s, stored as %s, first sample at %.7g,%.7g,%.7g, spacing %s,%s,%s; %s",
                   variable->layout, order_of(in, &variable->storage.view, geometry->coordinates),
                   iw_geometry_along(geometry, 0, 0), iw_geometry_along(geometry, 1, 0),
                   iw_geometry_along(geometry, 2, 0), spacing_of(in, geometry, 0),
                   spacing_of(in, geometry, 1), spacing_of(in, geometry, 2), variable->place.reason);
}
