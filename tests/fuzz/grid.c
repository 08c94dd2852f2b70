/* .isg files. */
#include "io/container/packed.h"
#include "tests/fuzz/fuzz.h"

enum { MOST_SAMPLES = 20000 };

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    iw_packed packed;
    if (iw_packed_open(iw_memory_reader((iw_span){data, size}), true, &packed, NULL) == IW_OK &&
        iw_array_count(packed.info.samples) <= MOST_SAMPLES) {
        const int halvings = size % 3 ? 0 : (int)(size % 7);
        iw_array_box box = iw_array_whole(&packed.info);
        for (int axis = 0; axis < IW_ARRAY_AXES; axis++) box.size[axis] = iw_halved(box.size[axis], halvings);
        void *numbers = malloc(iw_array_count(box.size) * packed.info.type.size);
        (void)iw_packed_read(&packed, halvings, &box, numbers, NULL);
        free(numbers);
    }
    iw_packed_close(&packed);
    return 0;
}
