#include "tests/support/program.h"

#include "core/alloc.h"

#include <dirent.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

pid_t start(const char *command) {
    const pid_t process = fork();
    ck_assert_int_ge(process, 0);
    if (process > 0) return process;
    setenv("ISOWAVE", ISOWAVE, 1);
    setenv("OMP_WAIT_POLICY", "passive", 1);
    if (freopen(text("log.%d.out", getpid()), "w", stdout) &&
        freopen(text("log.%d.err", getpid()), "w", stderr))
        execl("/bin/sh", "sh", "-c", command, (char *)NULL);
    _exit(127);
}

static const char *take_log(const char *path, iw_bytes *kept) {
    iw_bytes_free(kept);
    if (exists(path)) *kept = read_file(path);
    iw_bytes_put(kept, 0);
    (void)remove(path);
    return (const char *)kept->data;
}

/* Whether a command shows progress depends on the machine's load. */
static const char *without_progress(const char *log) {
    char *kept = (char *)log;
    for (const char *line = log, *end; *line; line = end) {
        end = line + strcspn(line, "\n");
        end += *end != 0;
        const char *clock = line + strspn(line, "0123456789");
        if (clock > line && *clock == ':' && strspn(clock + 1, "0123456789") == 2 && clock[3] == ' ')
            continue;
        memmove(kept, line, (size_t)(end - line));
        kept += end - line;
    }
    *kept = 0;
    return log;
}

ending finish(pid_t process) {
    static iw_bytes out, err;
    int status = 0;
    struct rusage usage;
    ck_assert_int_eq(wait4(process, &status, 0, &usage), process);
    /* LLVM's OpenMP runtime leaves this behind a process that is killed or calls _exit. */
    (void)unlink(text("/dev/shm/__KMP_REGISTERED_LIB_%d_%d", process, (int)getuid()));
    return (ending){WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
                    take_log(text("log.%d.out", process), &out),
                    without_progress(take_log(text("log.%d.err", process), &err)), usage.ru_maxrss};
}

ending shell(const char *command) {
    return finish(start(command));
}

ending isowave(const char *format, ...) {
    char arguments[2048];
    va_list args;
    va_start(args, format);
    (void)vsnprintf(arguments, sizeof arguments, format, args);
    va_end(args);
    const ending end = shell(text("exec \"$ISOWAVE\" %s", arguments));
    ck_assert_msg(end.status == 0, "%s: status %d: %.1500s", arguments, end.status, end.err);
    return end;
}

int count_lines(const char *lines) {
    int count = 0;
    for (; *lines; lines++) count += *lines == '\n';
    return count;
}

void expect_failure(const char *arguments, int status, const char *const *words) {
    const ending end = shell(text("exec \"$ISOWAVE\" %s", arguments));
    ck_assert_msg(end.status == status && count_lines(end.err) == 1, "%s: status %d: %.1500s", arguments,
                  end.status, end.err);
    for (; *words; words++) expect_in(end.err, *words);
}

iw_bytes read_file(const char *path) {
    FILE *file = fopen(path, "rb");
    ck_assert_msg(file, "%s is missing", path);
    iw_bytes bytes = {0};
    uint8_t buffer[1 << 16];
    for (size_t count; (count = fread(buffer, 1, sizeof buffer, file)) > 0;)
        iw_bytes_append(&bytes, buffer, count);
    (void)fclose(file);
    return bytes;
}

void write_file(const char *path, iw_span bytes) {
    FILE *file = fopen(path, "wb");
    ck_assert(file && fwrite(bytes.data, 1, bytes.size, file) == bytes.size && fclose(file) == 0);
}

bool exists(const char *path) {
    return access(path, F_OK) == 0;
}

int count_entries(const char *folder) {
    DIR *entries = opendir(folder);
    if (!entries) return 0;
    int count = -2;
    while (readdir(entries)) count++;
    closedir(entries);
    return count;
}

void expect_same(const char *a, const char *b) {
    const ending end = shell(text("diff -rq '%s' '%s'", a, b));
    ck_assert_msg(end.status == 0, "%.700s%.700s", end.out, end.err);
}

static unsigned long count_after(const char *header, const char *words) {
    expect_in(header, words);
    return strtoul(strstr(header, words) + strlen(words), NULL, 10);
}

iw_mesh read_ply(const char *path) {
    iw_bytes bytes = read_file(path);
    iw_bytes_put(&bytes, 0);
    const char *header = (const char *)bytes.data;
    iw_mesh mesh;
    ck_assert(
        iw_mesh_create(&mesh, count_after(header, "element vertex "), count_after(header, "element face ")));
    expect_in(header, "property float x");
    const char *at = strstr(header, "end_header\n") + strlen("end_header\n");
    size_t stride = 0;
    for (const char *line = header; line < at; line = strchr(line, '\n') + 1)
        stride += strncmp(line, "property float ", 15) == 0    ? 4
                  : strncmp(line, "property double ", 16) == 0 ? 8
                                                               : strncmp(line, "property uchar ", 15) == 0;
    ck_assert_uint_eq(at - header + stride * mesh.vertex_count + 13 * (size_t)mesh.triangle_count,
                      bytes.size - 1);
    for (uint32_t v = 0; v < mesh.vertex_count; v++, at += stride) {
        mesh.points[v] = (iw_vec){0};
        memcpy(&mesh.points[v], at, 12);
    }
    bool valid = true;
    for (uint32_t t = 0; t < mesh.triangle_count; t++, at += 13) {
        memcpy(&mesh.corners[3 * t], at + 1, 12);
        for (int c = 0; c < 3; c++) valid &= *at == 3 && mesh.corners[3 * t + c] < mesh.vertex_count;
    }
    ck_assert(valid);
    iw_bytes_free(&bytes);
    return mesh;
}

iw_mesh decoded(const char *arguments) {
    isowave("decode %s -o decoded.ply", arguments);
    return read_ply("decoded.ply");
}

double csv_number(const char *csv, int row, const char *column) {
    const char *cell = csv;
    ck_assert_int_gt(count_lines(csv), row + 1);
    for (int i = 0; i <= row; i++) cell = strchr(cell, '\n') + 1;
    for (const char *name = csv; strncmp(name, text("%s,", column), strlen(column) + 1) != 0;) {
        name += strcspn(name, ",\n");
        ck_assert_msg(*name++ == ',', "no column %s", column);
        cell = strchr(cell, ',') + 1;
    }
    return *cell == ',' ? NAN : strtod(cell, NULL);
}

void write_seeded(const char *path, iw_field_kind kind, int size, double scale, uint64_t seed) {
    iw_block block;
    ck_assert(iw_field_make(kind, (const int32_t[3]){size, size, size}, scale, seed, &block));
    const hid_t file = create_file(path);
    put_dataset(file, "/f", H5T_IEEE_F32LE, SHAPE(size, size, size), H5P_DEFAULT, NULL);
    const hid_t dataset = H5Dopen2(file, "/f", H5P_DEFAULT);
    ck_assert_int_ge(H5Dwrite(dataset, H5T_NATIVE_FLOAT, H5S_ALL, H5S_ALL, H5P_DEFAULT, block.values), 0);
    H5Dclose(dataset);
    H5Fclose(file);
    iw_free(block.values);
}

void write_series(int steps, int size) {
    ck_assert_int_eq(mkdir("in", 0777), 0);
    for (int step = 1; step <= steps; step++)
        write_seeded(text("in/step_%d.h5", step), IW_FIELD_TURBULENCE, size, 12, step);
    write_text_file("job.ini", "[input]\nfiles = in/step_*.h5\n[contour]\nisovalues = -0.1, 0, 0.1\n"
                               "[quality]\nbasis = cells\n[output]\npath = out/{step:02}_{iso}.isw\n");
}

void pause_for(double seconds) {
    nanosleep(&(struct timespec){(time_t)seconds, (long)(fmod(seconds, 1) * 1e9)}, NULL);
}

void await_output(pid_t job) {
    for (siginfo_t ended = {0}; count_entries("out") == 0; pause_for(0.002))
        if (waitid(P_PID, job, &ended, WEXITED | WNOHANG | WNOWAIT) != 0 || ended.si_pid != 0)
            ck_abort_msg("the job ended early: %.1500s", finish(job).err);
}

#ifndef __has_feature
#define __has_feature(name) 0
#endif

bool memory_is_measurable(void) {
#if defined(__SANITIZE_ADDRESS__) || __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
    return false;
#else
    return true;
#endif
}

void expect_peak(ending end, long mebibytes) {
    if (memory_is_measurable()) ck_assert_int_lt(end.peak_kilobytes, mebibytes * 1024);
}
