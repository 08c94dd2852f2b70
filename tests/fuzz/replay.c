/* Runs a fuzz target on every file in a folder, each in a buffer of just its size. */
#include "tests/fuzz/fuzz.h"

#include <dirent.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

int main(int count, char **words) {
    DIR *folder = count == 2 ? opendir(words[1]) : NULL;
    int replayed = 0;
    for (const struct dirent *entry = NULL; folder && (entry = readdir(folder));) {
        if (*entry->d_name == '.') continue;
        (void)fprintf(stderr, "%s\n", entry->d_name);
        const int file = openat(dirfd(folder), entry->d_name, O_RDONLY);
        struct stat facts;
        REQUIRE(file >= 0 && fstat(file, &facts) == 0);
        uint8_t *data = malloc(facts.st_size ? (size_t)facts.st_size : 1);
        REQUIRE(data && read(file, data, (size_t)facts.st_size) == facts.st_size && close(file) == 0);
        (void)LLVMFuzzerTestOneInput(data, (size_t)facts.st_size);
        free(data);
        replayed++;
    }
    if (folder) (void)closedir(folder);
    return replayed == 0;
}
