/* What the dimensions of a dataset are. */
#include "volume/layouts/cf/scales.h"

#include "volume/input/other_files.h"
#include "volume/layouts/cf/units.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#define PRESSURES "Pa hPa kPa bar mbar millibar millibars mb dbar decibar"
#define NETCDF_REAL_FILL 9.9692099683868690e+36 /* its defaults, for what was never written */
#define NETCDF_INTEGER_FILL (-2147483647.0)

char iw_role_of_name(const char *name) {
    static const char *const names[][2] = {
        {"x", "x xx easting nx ix xc xt xu xh xf xq x1 i ni nip1 lon lons longitude rlon nlon west_east "
              "west_east_stag "
              "xi_rho xi_u xi_v xi_psi"},
        {"y", "y yy northing ny iy yc yt yv yh yf yq x2 j nj njp1 lat lats latitude rlat nlat south_north "
              "south_north_stag eta_rho eta_u eta_v eta_psi"},
        {"z",
         "z zz elevation nz iz zc zt zw zh zf zu zl zi x3 k nk nkp1 lev levs ilev nlev klev mlev zlev plev "
         "lvl level levels plevel zlevel lay layer layers vertical pressure pres pfull phalf isobaric "
         "pressure_level sigma siglay siglev hybrid depth deptht depthu depthv depthw height heights "
         "alt altitude bottom_top bottom_top_stag s_rho s_w st_ocean sw_ocean isobaricInhPa"},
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

/* The first run of letters, or "" at the end. Moves past it. */
static const char *next_word(iw_input *in, const char **text) {
    while (**text && !isalpha((unsigned char)**text)) ++*text;
    const char *start = *text;
    while (isalpha((unsigned char)**text)) ++*text;
    return iw_text(in, "%.*s", (int)(*text - start), start);
}

static bool has_word(iw_input *in, const char *text, const char *words) {
    while (*text)
        if (iw_is_one_of(next_word(in, &text), words)) return true;
    return false;
}

/* Names such as x_coord, grid_x, "X [m]" and time1. */
static char role_of_words(iw_input *in, const char *name) {
    char role = '?';
    while (*name) {
        const char *word = next_word(in, &name);
        const char own = iw_role_of_name(word);
        if (!strchr("xyz", own) && !iw_is_one_of(word, "time")) continue;
        if (role != '?' && role != own) return '?';
        role = own;
    }
    return role;
}

char iw_role_of_attributes(const iw_h5 *h5, const char *scale) {
    const char *axis = iw_h5_string(h5, scale, "axis"), *units = iw_h5_string(h5, scale, "units");
    const char *standard = iw_h5_string(h5, scale, "standard_name");
    if (iw_is_one_of(axis, "x y z t")) return (char)tolower((unsigned char)axis[0]);
    if (iw_is_one_of(units, "degrees_east degree_east degree_E degrees_E degreeE degreesE") ||
        iw_is_one_of(standard, "longitude grid_longitude projection_x_coordinate"))
        return 'x';
    if (iw_is_one_of(units, "degrees_north degree_north degree_N degrees_N degreeN degreesN") ||
        iw_is_one_of(standard, "latitude grid_latitude projection_y_coordinate"))
        return 'y';
    if (iw_h5_has(h5, scale, "positive") || iw_h5_has(h5, scale, "formula_terms") ||
        iw_is_one_of(units, PRESSURES) ||
        iw_is_one_of(standard, "air_pressure altitude height depth model_level_number"))
        return 'z';
    return strstr(units, " since ") || iw_is_one_of(standard, "time") ? 't' : '?';
}

bool iw_is_unit_of_place(const char *unit) {
    return iw_metres_in(unit) > 0 || strncmp(unit, "deg", 3) == 0 || iw_is_one_of(unit, PRESSURES);
}

/* What would pass for an axis by a part of its name, as wavenumber_x does, or by its unit of length. */
static bool is_no_place(iw_input *in, const iw_h5 *h5, const char *name, const char *scale) {
    static const char *const quantities = "wavenumber wavenumbers wavevector wavelength wavelengths "
                                          "frequency freq ensemble member members realization "
                                          "species band bands diameter percentile quantile confidence";
    const bool counts_cells =
        name[0] && strchr("xyzXYZ", name[0]) && iw_is_one_of(name + 1, "_size _bin _bins");
    if (has_word(in, name, quantities) ||
        (!counts_cells &&
         has_word(in, name, "wave wl lambda mode modes lag size bin bins energy momentum velocity")))
        return true;
    if (!scale) return false;
    const char *unit = iw_h5_string(h5, scale, "units");
    iw_clock clock; /* h and d are as often a channel's height and a diameter */
    return has_word(in, iw_h5_string(h5, scale, "standard_name"), quantities) ||
           has_word(in, iw_h5_string(h5, scale, "long_name"), quantities) ||
           (iw_clock_parse(unit, "", &clock) && clock.unit > 0 && !iw_is_one_of(unit, "h d")) ||
           iw_is_one_of(unit,
                        "Hz kHz MHz GHz 1/s s-1 m-1 m^-1 1/m rad/m cm-1 1/cm km-1 1/km m/s km/s eV keV MeV");
}

const char *iw_scale_name(const iw_h5 *h5, const char *scale) {
    const char *name = iw_h5_string(h5, scale, "NAME");
    return name[0] && !iw_h5_scale_is_empty(h5, scale) ? name : iw_path_name(scale);
}

/* Of the samples, or of the edges of their cells. */
static bool holds_values(const iw_h5 *h5, const char *scale, int64_t count) {
    iw_view view;
    return iw_h5_shape(h5, scale, &view) && view.rank == 1 &&
           (view.shape[0] == count || view.shape[0] == count + 1) && !iw_h5_scale_is_empty(h5, scale);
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
        for (int other = 0; other < rank && roles[d] == '?' && initial >= 'x' && initial <= 'z'; other++)
            if (other != d && found->names[other][0] &&
                strcmp(found->names[other] + 1, found->names[d] + 1) == 0)
                roles[d] = initial;
    }
    if (count_of(roles, "x") == 1 && count_of(roles, "y") == 1 && count_of(roles, "z") == 1)
        memcpy(found->letters, roles, sizeof roles);
}

/* As phony_dim_0, d1 and row do. Without a number, d and n are as often a diameter and a member. */
static bool says_nothing(iw_input *in, const char *name) {
    const char *word = next_word(in, &name);
    return iw_is_one_of(word, "unnamed phony dim dimension axis slice plane row col column imax jmax kmax") ||
           (iw_is_one_of(word, "d n") && isdigit((unsigned char)*name));
}

/* An unknown dimension may be an axis if it says nothing at all, or is the one length that is left. Any other
 * gets the role o. */
static void set_others_apart(iw_input *in, iw_dimensions *found, int rank) {
    const bool one_left = count_of(found->letters, "xyz") == 2;
    for (int d = 0; d < rank; d++) {
        const char *name = found->names[d], *values = found->values[d];
        const char *unit = values ? iw_h5_string(found->home.h5, values, "units") : "";
        const bool is_length = iw_metres_in(unit) > 0;
        const bool may_be_axis =
            (is_length && one_left) || ((is_length || !unit[0]) && says_nothing(in, name));
        if (found->letters[d] == '?' && !may_be_axis) found->letters[d] = 'o';
    }
}

/* Gives the unknown dimensions the roles that are left, where only one way is natural. */
static bool complete(char *roles, const iw_view *view) {
    if (count_of(roles, "rhp") > 0) return false;
    for (int d = 0; d < view->rank && count_of(roles, "xyz?o") > 3; d++)
        if (strchr("?o", roles[d]) && view->shape[d] == 1) roles[d] = '-';
    if (count_of(roles, "xyz") == 3 && count_of(roles, "?o") == 1) replace(roles, "?o", "cc");
    if (count_of(roles, "xyz?") != 3 || strchr(roles, 'o')) return false;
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

iw_h5_object iw_scales_home(iw_input *in, const char *path) {
    iw_h5_object home = {&in->h5, path};
    const char *file = iw_h5_linked_file(&in->h5, &home.path);
    /* HDF5 has just had that file open, so only memory can be lacking. */
    if (file) in->arena.failed |= iw_input_open(in, file, &home.h5) != IW_OK;
    return home;
}

static char read_dimension(iw_input *in, iw_dimensions *found, int d, const char *label, int64_t count) {
    const iw_h5 *h5 = found->home.h5;
    const iw_strings scales = iw_h5_scales(h5, found->home.path, d);
    char role = iw_role_of_name(label);
    bool declared = false;
    found->scales[d] = scales.count ? scales.at[0] : NULL;
    found->names[d] = label[0] ? label : scales.count ? iw_scale_name(h5, scales.at[0]) : "unnamed";
    for (size_t i = 0; i < scales.count; i++) {
        if (role == '?') declared = (role = iw_role_of_attributes(h5, scales.at[i])) != '?';
        if (role == '?') role = iw_role_of_name(iw_scale_name(h5, scales.at[i]));
        if (!found->values[d] && holds_values(h5, scales.at[i], count)) found->values[d] = scales.at[i];
    }
    if (role == '?') role = role_of_words(in, found->names[d]);
    if (declared || !strchr("xyz?", role) || !is_no_place(in, h5, found->names[d], found->scales[d]))
        return role;
    return 'o';
}

iw_dimensions iw_scales_read(iw_input *in, const char *path, const iw_view *view) {
    const iw_strings labels = iw_h5_strings(&in->h5, path, "DIMENSION_LABELS");
    iw_dimensions found = {.present = labels.count > 0 || iw_h5_has(&in->h5, path, "DIMENSION_LIST"),
                           .home = {&in->h5, path}};
    if (!found.present) return found;
    found.home = iw_scales_home(in, path);
    for (int d = 0; d < view->rank; d++)
        found.letters[d] =
            read_dimension(in, &found, d, (size_t)d < labels.count ? labels.at[d] : "", view->shape[d]);
    take_initials(&found, view->rank);
    found.coordinates = straighten(found.letters);
    set_others_apart(in, &found, view->rank);
    if (!complete(found.letters, view)) found.letters[0] = 0;
    return found;
}

/* The span of its integers, if it says that they are unsigned; else 0. */
static double wrap_of(const iw_h5 *h5, const char *scale) {
    if (!iw_is_one_of(iw_h5_string(h5, scale, "_Unsigned"), "true")) return 0;
    const int bits = iw_h5_integer_bits(h5, scale);
    return bits ? ldexp(1, bits) : 0;
}

iw_numbers iw_scales_values(const iw_h5 *h5, const char *scale) {
    const iw_numbers values = iw_h5_numbers(h5, scale, NULL);
    const double factor = iw_h5_number(h5, scale, "scale_factor", 1),
                 offset = iw_h5_number(h5, scale, "add_offset", 0);
    /* Some writers declare a fill of 0 for coordinates that hold it. */
    const double fill = iw_h5_number(h5, scale, "_FillValue", 0), wrap = wrap_of(h5, scale);
    for (size_t i = 0; i < values.count; i++) {
        const double value = values.at[i];
        const bool unwritten =
            (value == fill && fill != 0) || value == NETCDF_REAL_FILL || value == NETCDF_INTEGER_FILL;
        values.at[i] = unwritten ? NAN : (value < 0 ? value + wrap : value) * factor + offset;
    }
    return values;
}

/* A name is a path, or is looked for from the field's group upwards. NetCDF hides one that a dimension has.
 */
const char *iw_scales_find(iw_input *in, iw_h5_object field, const char *name) {
    if (name[0] == '/') return iw_h5_is_dataset(field.h5, name) ? name : NULL;
    for (const char *group = iw_above(in, field.path); group; group = iw_above(in, group))
        for (int hidden = 1; hidden >= 0; hidden--) {
            const char *path =
                iw_h5_join(field.h5, group, iw_text(in, "%s%s", hidden ? "_nc4_non_coord_" : "", name));
            if (iw_h5_is_dataset(field.h5, path) && !iw_h5_scale_is_empty(field.h5, path)) return path;
        }
    return NULL;
}

iw_strings iw_scales_auxiliaries(iw_input *in, iw_h5_object field) {
    iw_strings paths = {0};
    const char *names = iw_h5_string(field.h5, field.path, "coordinates");
    for (names += strspn(names, " ,"); *names; names += strspn(names, " ,")) {
        const size_t length = strcspn(names, " ,");
        iw_strings_add(&in->arena, &paths,
                       iw_scales_find(in, field, iw_text(in, "%.*s", (int)length, names)));
        names += length;
    }
    return paths;
}

const char *iw_scales_layout(iw_input *in, const char *path) {
    const iw_h5 *h5 = &in->h5;
    if (!iw_h5_has(h5, path, "DIMENSION_LIST")) return NULL;
    if (h5->classic) return "NetCDF classic (CF)";
    const bool netcdf = iw_h5_has(h5, "/", "_NCProperties") || iw_h5_has(h5, "/", "Conventions") ||
                        iw_h5_has(h5, path, "_Netcdf4Coordinates") || iw_h5_has(h5, path, "_Netcdf4Dimid");
    return netcdf                               ? "NetCDF-4 (CF)"
           : iw_h5_has(h5, "/", "handler_name") ? "dimension scales (Dedalus)"
                                                : "dimension scales";
}
