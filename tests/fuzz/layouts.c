/* The texts that describe a field: XDMF, Enzo's hierarchy, and expressions. The first byte chooses. */
#include "tests/fuzz/files.h"

#include <hdf5.h>
#include <string.h>
#include <unistd.h>

static void write_data(const char *path) {
    static const char *const NAMES[] = {"u", "v", "w", "x", "Grid00000001/Density", "Grid00000002/Density"};
    double values[64];
    for (int i = 0; i < 64; i++) values[i] = i * i;
    const hid_t file = H5Fcreate(path, H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT),
                links = H5Pcreate(H5P_LINK_CREATE);
    REQUIRE(file >= 0 && H5Pset_create_intermediate_group(links, 1) >= 0);
    for (size_t k = 0; k < sizeof NAMES / sizeof *NAMES; k++) {
        const hid_t space = H5Screate_simple(*NAMES[k] == 'x' ? 1 : 3, (hsize_t[]){4, 4, 4}, NULL);
        const hid_t dataset =
            H5Dcreate2(file, NAMES[k], H5T_NATIVE_FLOAT, space, links, H5P_DEFAULT, H5P_DEFAULT);
        REQUIRE(H5Dwrite(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) >= 0);
        REQUIRE(H5Dclose(dataset) >= 0 && H5Sclose(space) >= 0);
    }
    REQUIRE(H5Pclose(links) >= 0 && H5Fclose(file) >= 0);
}

static void read_first_step(const char *path, const char *dataset) {
    read_corners(path, &(iw_field_options){.dataset = dataset, .pick = IW_PICK_INDEX});
}

/* Following references to other documents is libxml2's work, and would lead out of the folder. */
static bool refers_outside(iw_span text) {
    static const char *const WORDS[] = {"SYSTEM", "PUBLIC", "XInclude", "&#", "encoding"};
    for (size_t k = 0; k < sizeof WORDS / sizeof *WORDS; k++)
        if (memmem(text.data, text.size, WORDS[k], strlen(WORDS[k]))) return true;
    return false;
}

static void read_text(iw_span input) {
    if (access("d.h5", F_OK) != 0) {
        write_data("d.h5");
        write_data("e.cpu0000");
    }
    const iw_span text = {input.data + 1, input.size - 1};
    const char *path = input.data[0] % 3 == 0 ? "a.xmf" : "e.hierarchy";
    if (input.data[0] % 3 == 2) {
        char *expression = strndup((const char *)text.data, text.size);
        read_first_step("d.h5", expression);
        free(expression);
    } else if (!refers_outside(text)) {
        save(path, text);
        read_first_step(path, NULL);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size > 0) in_scratch_folder(read_text, (iw_span){data, size});
    return 0;
}
