#include "volume/layouts/scales.h"

#include "core/elementary.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#define NO_VARIABLE "This is a netCDF dimension but not a netCDF variable"

/* A role is x, y, z, t or c as in iw_view_assign; r, h (theta) or p (phi); or ? when unknown. */
static char role_of_name(const char *name) {
    static const char *const names[][2] = {
        {"x",
         "x easting nx xc xt xu xh xf x1 i lon lons longitude rlon nlon west_east west_east_stag xi_rho xi_u "
         "xi_v xi_psi"},
        {"y",
         "y northing ny yc yt yv yh yf x2 j lat lats latitude rlat nlat south_north south_north_stag eta_rho "
         "eta_u eta_v "
         "eta_psi"},
        {"z", "z elevation nz zc zt zw zh zf zu x3 k lev ilev level levels plev pressure pressure_level "
              "depth deptht "
              "height alt "
              "altitude bottom_top bottom_top_stag s_rho s_w"},
        {"t", "t time times sim_time ocean_time valid_time time_counter step date hour hours day days month "
              "months year years"},
        {"c", "c component components vector"},
        {"r", "r radius"},
        {"h", "theta colatitude"},
        {"p", "phi azimuth"}};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        if (iw_is_one_of(name, names[i][1])) return names[i][0][0];
    return '?';
}

/* Names such as x_coord, grid_x, "X [m]" and time1. */
static char role_of_words(iw_input *in, const char *name) {
    char role = '?';
    while (*name) {
        int length = 0;
        while (isalpha((unsigned char)name[length])) length++;
        const char *word = iw_text(in, "%.*s", length, name);
        const char own = role_of_name(word);
        name += length ? length : 1;
        if (!strchr("xyz", own) && !iw_is_one_of(word, "time")) continue;
        if (role != '?' && role != own) return '?';
        role = own;
    }
    return role;
}

static char role_of_attributes(const iw_h5 *h5, const char *scale) {
    const char *axis = iw_h5_string(h5, scale, "axis"), *units = iw_h5_string(h5, scale, "units");
    const char *standard = iw_h5_string(h5, scale, "standard_name");
    if (iw_is_one_of(axis, "x y z t")) return (char)tolower((unsigned char)axis[0]);
    if (iw_is_one_of(units, "degrees_east degree_east degree_E degrees_E degreeE degreesE") ||
        iw_is_one_of(standard, "longitude grid_longitude projection_x_coordinate"))
        return 'x';
    if (iw_is_one_of(units, "degrees_north degree_north degree_N degrees_N degreeN degreesN") ||
        iw_is_one_of(standard, "latitude grid_latitude projection_y_coordinate"))
        return 'y';
    if (iw_h5_has(h5, scale, "positive") ||
        iw_is_one_of(units, "Pa hPa kPa bar mbar millibar millibars mb dbar") ||
        iw_is_one_of(standard, "air_pressure altitude height depth model_level_number"))
        return 'z';
    return strstr(units, " since ") || iw_is_one_of(standard, "time") ? 't' : '?';
}

static const char *name_of_scale(const iw_h5 *h5, const char *scale) {
    const char *name = iw_h5_string(h5, scale, "NAME");
    return name[0] && !strstr(name, NO_VARIABLE) ? name : iw_path_name(scale);
}

/* Of the samples, or of the edges of their cells. */
static bool holds_values(const iw_h5 *h5, const char *scale, int64_t count) {
    iw_view view;
    return iw_h5_shape(h5, scale, &view) && view.rank == 1 &&
           (view.shape[0] == count || view.shape[0] == count + 1) &&
           !strstr(iw_h5_string(h5, scale, "NAME"), NO_VARIABLE);
}

static void replace(char *roles, const char *from, const char *to) {
    for (; *roles; roles++)
        if (strchr(from, *roles)) *roles = to[strchr(from, *roles) - from];
}

static iw_coordinates straighten(char *roles) {
    const bool r = strchr(roles, 'r'), theta = strchr(roles, 'h'), phi = strchr(roles, 'p');
    if (r && theta && phi) {
        replace(roles, "rhp", "xyz");
        return IW_SPHERICAL;
    }
    if (r && theta != phi && strchr(roles, 'z')) {
        replace(roles, "rhp", "xyy");
        return IW_CYLINDRICAL;
    }
    return IW_CARTESIAN;
}

static int count_of(const char *roles, const char *wanted) {
    int count = 0;
    for (; *roles; roles++) count += strchr(wanted, *roles) != NULL;
    return count;
}

/* Names such as xpos, ypos and zpos: an initial says nothing unless all three axes follow the rule. */
static void take_initials(iw_dimensions *found, int rank) {
    char roles[IW_MOST_RANK + 1] = "";
    for (int d = 0; d < rank; d++) {
        const char initial = (char)tolower((unsigned char)found->names[d][0]);
        roles[d] = found->letters[d];
        if (roles[d] == '?' && initial >= 'x' && initial <= 'z') roles[d] = initial;
    }
    if (count_of(roles, "x") == 1 && count_of(roles, "y") == 1 && count_of(roles, "z") == 1)
        memcpy(found->letters, roles, sizeof roles);
}

/* Gives the unknown dimensions the roles that are left, where only one way is natural. */
static bool complete(char *roles, const iw_view *view) {
    if (count_of(roles, "rhp") > 0) return false;
    for (int d = 0; d < view->rank && count_of(roles, "xyz?") > 3; d++)
        if (roles[d] == '?' && view->shape[d] == 1) roles[d] = '-';
    if (count_of(roles, "xyz") == 3 && count_of(roles, "?") == 1) replace(roles, "?", "c");
    if (count_of(roles, "xyz?") != 3) return false;
    const bool one_left = count_of(roles, "?") == 1;
    const char *usual = "zyx";
    for (int d = 0; d < view->rank; d++) {
        if (!strchr("xyz?", roles[d])) continue;
        if (roles[d] == '?')
            roles[d] = *(!one_left ? usual : !strchr(roles, 'x') ? "x" : !strchr(roles, 'y') ? "y" : "z");
        usual++;
    }
    return count_of(roles, "x") == 1 && count_of(roles, "y") == 1 && count_of(roles, "z") == 1 &&
           count_of(roles, "t") <= 1 && count_of(roles, "c") <= 1;
}

iw_dimensions iw_scales_read(iw_input *in, const char *path, const iw_view *view) {
    const iw_h5 *h5 = &in->h5;
    iw_dimensions found = {0};
    const iw_strings labels = iw_h5_strings(h5, path, "DIMENSION_LABELS");
    found.present = labels.count > 0 || iw_h5_has(h5, path, "DIMENSION_LIST");
    for (int d = 0; d < view->rank && found.present; d++) {
        const iw_strings scales = iw_h5_scales(h5, path, d);
        const char *label = (size_t)d < labels.count ? labels.at[d] : "";
        char role = role_of_name(label);
        found.names[d] = label[0] ? label : scales.count ? name_of_scale(h5, scales.at[0]) : "unnamed";
        for (size_t i = 0; i < scales.count; i++) {
            if (role == '?') role = role_of_attributes(h5, scales.at[i]);
            if (role == '?') role = role_of_name(name_of_scale(h5, scales.at[i]));
            if (!found.values[d] && holds_values(h5, scales.at[i], view->shape[d]))
                found.values[d] = scales.at[i];
        }
        if (role == '?') role = role_of_words(in, found.names[d]);
        found.letters[d] = role;
    }
    if (found.present) take_initials(&found, view->rank);
    found.coordinates = straighten(found.letters);
    found.guessed = count_of(found.letters, "xyz") < 2;
    if (!found.present || !complete(found.letters, view)) found.letters[0] = 0;
    return found;
}

iw_numbers iw_scales_values(const iw_h5 *h5, const char *scale) {
    const iw_numbers values = iw_h5_numbers(h5, scale, NULL);
    const double factor = iw_h5_number(h5, scale, "scale_factor", 1),
                 offset = iw_h5_number(h5, scale, "add_offset", 0);
    for (size_t i = 0; i < values.count; i++) values.at[i] = values.at[i] * factor + offset;
    return values;
}

void iw_scales_steps(iw_input *in, const char *path, int dimension, iw_numbers *times, iw_numbers *numbers) {
    const iw_strings scales = iw_h5_scales(&in->h5, path, dimension);
    for (size_t i = scales.count; i-- > 0;) {
        const char *name = name_of_scale(&in->h5, scales.at[i]);
        if (strstr(iw_h5_string(&in->h5, scales.at[i], "NAME"), NO_VARIABLE)) continue;
        if (iw_is_one_of(name, "iteration step cycle") && role_of_attributes(&in->h5, scales.at[i]) != 't')
            *numbers = iw_scales_values(&in->h5, scales.at[i]);
        else if (scales.count == 1 || role_of_name(name) == 't')
            *times = iw_scales_values(&in->h5, scales.at[i]);
    }
}

double iw_scales_time(iw_input *in, const char *path) {
    const char *names = iw_h5_string(&in->h5, path, "coordinates");
    for (; *names; names += strspn(names, " ")) {
        const char *name = iw_text(in, "%.*s", (int)strcspn(names, " "), names);
        names += strcspn(names, " ");
        for (int hidden = 0; hidden < 2; hidden++) {
            const char *scalar = iw_h5_join(&in->h5, iw_parent(in, path),
                                            iw_text(in, "%s%s", hidden ? "_nc4_non_coord_" : "", name));
            const double time = iw_h5_number(&in->h5, scalar, NULL, NAN);
            if (!isnan(time) && !iw_h5_has(&in->h5, scalar, "CLASS") &&
                (role_of_name(name) == 't' || role_of_attributes(&in->h5, scalar) == 't'))
                return time;
        }
    }
    return NAN;
}

const char *iw_scales_layout(iw_input *in, const char *path) {
    const iw_h5 *h5 = &in->h5;
    if (!iw_h5_has(h5, path, "DIMENSION_LIST")) return NULL;
    const bool netcdf = iw_h5_has(h5, "/", "_NCProperties") || iw_h5_has(h5, "/", "Conventions") ||
                        iw_h5_has(h5, path, "_Netcdf4Coordinates") || iw_h5_has(h5, path, "_Netcdf4Dimid");
    return netcdf                               ? "NetCDF-4 (CF)"
           : iw_h5_has(h5, "/", "handler_name") ? "dimension scales (Dedalus)"
                                                : "dimension scales";
}

static void note_missing(iw_input *in, const char *path, const char *lacking, bool by_index,
                         iw_placement *place) {
    const char *auxiliary = iw_h5_string(&in->h5, path, "coordinates");
    const char *cause = iw_text(in, "there are no 1-D coordinates for %s%s%s%s", lacking,
                                auxiliary[0] ? " (only " : "", auxiliary, auxiliary[0] ? ")" : "");
    place->reason =
        by_index ? iw_text(in, "by index: %s", cause) : iw_text(in, "%s; %s", place->reason, cause);
    if (!in->options->has_spacing)
        iw_input_notice(in, "%s, so %s placed by index; --origin and --spacing place the grid", cause,
                        by_index ? "it is" : "those axes are");
}

iw_status iw_scales_place(iw_input *in, const char *path, const iw_view *view,
                          const iw_dimensions *dimensions, iw_variable *variable) {
    const iw_h5 *h5 = &in->h5;
    iw_placement *place = &variable->place;
    variable->layout = iw_scales_layout(in, path);
    const char *lacking = "", *used = "", *parametric = NULL;
    for (int axis = 0; axis < 3; axis++) {
        const int d = view->dimension[axis];
        if (!dimensions->values[d])
            lacking = iw_text(in, "%s%s%s", lacking, lacking[0] ? ", " : "", dimensions->names[d]);
        if (dimensions->values[d] && iw_h5_has(h5, dimensions->values[d], "formula_terms"))
            parametric = dimensions->names[d];
        used = iw_text(in, "%s%s%s", used, axis ? ", " : "", dimensions->names[d]);
    }
    place->reason = iw_text(in, "the coordinates of the dimensions %s", used);
    const bool by_index = lacking[0] && (parametric || strcmp(lacking, used) == 0);
    if (lacking[0]) note_missing(in, path, lacking, by_index, place);
    if (by_index) return IW_OK;
    if (dimensions->guessed && !iw_is_set(in->options->axes))
        iw_input_notice(
            in, "nothing says which axes %s are, so they are taken as x, y, z; --axes says otherwise", used);
    if (parametric)
        iw_input_notice(in, "%s follows the terrain, and is used as it stands, without its formula",
                        parametric);
    place->coordinates = in->options->has_coordinates ? in->options->coordinates : dimensions->coordinates;
    for (int axis = 0; axis < 3; axis++) {
        const char *scale = dimensions->values[view->dimension[axis]];
        if (!scale) continue;
        const iw_numbers values = iw_scales_values(h5, scale);
        if (values.count == 0) return iw_refuse(in, "the coordinates %s are empty or cannot be read", scale);
        const char *unit = iw_h5_string(h5, scale, "units");
        const bool degrees = strncmp(unit, "deg", 3) == 0;
        const bool of_edges = (int64_t)values.count > view->shape[view->dimension[axis]];
        *(of_edges ? &place->edges[axis] : &place->nodes[axis]) = values.at;
        if (iw_coordinate_is_angle(place->coordinates, axis)) {
            for (size_t i = 0; degrees && i < values.count; i++) values.at[i] *= IW_PI / 180;
            continue;
        }
        place->mixed_units |=
            degrees || (unit[0] && place->length_unit[0] && strcmp(unit, place->length_unit) != 0);
        if (unit[0]) place->length_unit = unit;
    }
    if (place->mixed_units) place->length_unit = "";
    return IW_OK;
}
