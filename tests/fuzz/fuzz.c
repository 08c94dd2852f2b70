#include "tests/fuzz/fuzz.h"

#include "io/container/wire.h"

#include <dirent.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

/* Or no mutated file would reach a decoder. */
bool iw_checksums_agree(uint32_t stored, uint32_t computed) {
    (void)stored;
    (void)computed;
    return true;
}

static char folder[4096];

static void remove_folder(void) {
    DIR *entries = opendir(folder);
    for (const struct dirent *entry = NULL; entries && (entry = readdir(entries));)
        (void)unlinkat(dirfd(entries), entry->d_name, 0);
    if (entries) (void)closedir(entries);
    (void)rmdir(folder);
}

void in_scratch_folder(void (*work)(iw_span input), iw_span input) {
    if (!*folder) {
        const char *temporary = getenv("TMPDIR");
        (void)snprintf(folder, sizeof folder, "%s/isowave-fuzz-XXXXXX", temporary ? temporary : "/tmp");
        REQUIRE(mkdtemp(folder) && atexit(remove_folder) == 0);
    }
    const int home = open(".", O_RDONLY);
    REQUIRE(home >= 0 && chdir(folder) == 0);
    work(input);
    REQUIRE(fchdir(home) == 0 && close(home) == 0);
}

void save(const char *path, iw_span bytes) {
    (void)unlink(path);
    FILE *file = fopen(path, "wb");
    REQUIRE(file && fwrite(bytes.data, 1, bytes.size, file) == bytes.size && fclose(file) == 0);
}
