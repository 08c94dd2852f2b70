/* Every command, with its allocations and writes failed in turn, and under a limit on the size of files.
 * Of calls that come by one path it fails the first; with ISOWAVE_EVERY_FAULT set, all. */
#include "tests/faults/faults.h"
#include "tests/support/hierarchies.h"
#include "tests/support/program.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

int program_main(int count, char **words);

#define FIELD "f.h5:f --iso 0 --threads 1"
#define REFINED "r.h5:f --threads 1"

/* What is to be made first, the command, and its output. */
static const char *const COMMANDS[][3] = {
    {NULL, "compress " FIELD " --brick 6 --rms 0.1 --islands 20", "a.isw"},
    {NULL, "compress " FIELD " --basis auto --effort fast --rms 0.2 --components --min-volume 2", "a.isw"},
    {NULL, "compress " FIELD " --basis cells --brick 6 --periodic x --attribute f", "a.isw"},
    {NULL,
     "compress " FIELD
     " --brick 6 --rms 0.2 --effort fast --coefficients lifted --coordinates cylindrical --spacing 1,0.2,1",
     "a.isw"},
    {NULL, "compress c.h5:f --iso 0 --threads 1 --brick 6 --components --attribute gradient(f)", "a.isw"},
    {"compress c.h5:f --iso 0 --brick 6 -o s.isw", "decode s.isw --threads 1 --region 0,0,0,3,3,3", "a.ply"},
    {NULL, "contour c.h5:f --iso 0 --threads 1", "a.ply"},
    {NULL, "contour f.h5:mag(f,f,f) --iso p50 --brick 6 --threads 1", "a.ply"},
    {"compress c.h5:f --iso 0 --basis bicubic -o s.isw", "verify s.isw --against c.h5 --threads 1", NULL},
    {NULL, "contour f.h5:=lambda2(f,f*x,sin(f))+curvature(f) --iso 0 --attribute grad(f) --threads 1",
     "a.vtp"},
    {NULL, "compress " REFINED " --iso 0,0.2 --effort fast --components --attribute gradient(f) --caps",
     "a.isw"},
    {"compress " REFINED " --iso 0 --attribute f --components -o s.isw", "decode s.isw --track --threads 1",
     "a.ply"},
    {"compress " REFINED " --iso 0 --attribute f -o s.isw", "verify s.isw --against r.h5 --threads 1", NULL},
    {NULL, "info " REFINED " --histogram", NULL},
    {"compress " FIELD " --basis cells -o s.isw", "stats s.isw s.isw --threads 1", "a.png"},
    {NULL, "run job.ini --force --threads 1", "a.isw"},
    {"run job.ini --attribute f -o s.isw", "run job.ini --attribute f -o s.isw --verify --threads 1", NULL},
    {"compress " FIELD " --brick 6 --islands 20 --attribute f -o s.isw", "decode s.isw --threads 1", "a.ply"},
    {"compress " FIELD " --brick 6 --basis cells -o s.isw", "decode s.isw --threads 1 --region 0,0,0,3,3,3",
     "a.obj"},
    {"compress " FIELD " --basis cells --attribute f -o s.isw", "decode s.isw --threads 1 --color f",
     "a.glb"},
    {"compress " FIELD " --basis cells -o s.isw", "decode s.isw --threads 1 --salvage", "a.vtp"},
    {"compress " FIELD " --basis cells -o s.isw", "decode s.isw --threads 1 --overview 1 --triangles 900",
     "a.ply"},
    {"compress " FIELD " --basis cells -o s.isw", "decode s.isw --threads 1", "a.vtkhdf"},
    {"compress " FIELD " --basis cells -o s.isw", "merge s.isw s.isw", "a.isw"},
    {"compress " FIELD " --basis cells -o s.isw", "render s.isw --size 200x150 --color z --threads 1",
     "a.png"},
    {"contour " FIELD " -o m.vtp",
     "render m.vtp --size 40x30 --opacity 0.2 --mirror x --surface-name a --threads 1", "a.png"},
    {"compress " FIELD " --basis cells -o s.isw", "view s.isw", "a.html"},
    {"compress " FIELD " --basis cells --components -o s.isw", "stats s.isw --components", NULL},
    {"compress " FIELD " --basis cells --components --attribute f -o s.isw",
     "stats s.isw s.isw --track --json", NULL},
    {"compress " FIELD " --basis cells --attribute f -o s.isw", "stats s.isw --histogram f --threads 1",
     NULL},
    {"compress " FIELD " --basis cells --components -o s.isw", "stats s.isw --histogram area", NULL},
    {"compress " FIELD " --basis cells -o s.isw", "stats s.isw --threads 1", NULL},
    {"compress " FIELD " --basis cells --components -o s.isw", "decode s.isw --track --level 2 --threads 1",
     "a.obj"},
    {"compress " FIELD " --basis cells -o s.isw", "verify s.isw --against f.h5 --threads 1", NULL},
    {"compress " FIELD " --basis cells -o s.isw", "info s.isw --config", NULL},
    {"compress " FIELD " --basis cells --attribute f --units world -o s.isw", "info s.isw", NULL},
    {"compress " FIELD " --basis cells --attribute f -o s.isw", "info s.isw --json", NULL},
    {"pack f.h5:f -o g.isg", "info g.isg --json", NULL},
    {NULL, "info f.h5 --histogram --threads 1", NULL},
    {NULL, "compress " CONFIGS "/tiling.obj --effort fast --threads 1", "a.isw"},
    {NULL, "pack f.h5:f --wavelet d --max-error 0.01 --threads 1", "a.isg"},
    {"pack f.h5:f -o g.isg", "unpack g.isg --level 1 --threads 1", "a.h5"},
    {"pack f.h5:f -o g.isg", "contour g.isg --iso 0 --threads 1", "a.stl"},
    {NULL, "subdivide " CONFIGS "/tiling.obj --basis doo --levels 1", "a.obj"},
    {"subdivide " CONFIGS "/tiling.obj --basis bicubic --levels 1 -o m.obj",
     "compress m.obj --lossless --threads 1", "a.isw"},
    {"subdivide two.obj --basis doo-sabin --levels 1 -o m.obj",
     "compress m.obj --basis doo-sabin --threads 1", "a.isw"},
    {"compress " CONFIGS "/tiling.obj --basis polar -o s.isw", "decode s.isw --threads 1", "a.obj"},
    {NULL, "triangulate p.csv --max-error 0.5", "a.ply"},
    {NULL, "resample p.csv --sites 5 --size 9x9", "a.h5"},
    {NULL, "tessellate f.h5 --raw u8 --shape 12,12 --ignore-trailing --tiling " CONFIGS "/tiling.obj",
     "a.png"},
};

/* The message goes to a file too, and LLVM's OpenMP runtime needs one of a kilobyte to start. */
#ifdef __clang__
enum { LEAST_LIMIT = 1024 };
#else
enum { LEAST_LIMIT = 100 };
#endif

static const char OLD[] = "an older output";

typedef struct {
    const char *line, *output;
    fault_plan *plan;
    iw_bytes right; /* the output without a fault, or else what is printed */
    int entries;
} trial;

/* The program runs in a child of this process, which saves loading it each time. */
static ending attempt(const trial *t, long failing, rlim_t most_bytes) {
    if (t->output) write_text_file(t->output, OLD);
    t->plan->failing = failing;
    t->plan->calls = t->plan->held = 0;
    (void)fflush(NULL);
    const pid_t process = fork();
    if (process > 0) return finish(process);
    char line[1024], *words[32] = {"isowave"};
    const char *flag = strstr(t->line, "stats") ? " --plot " : " -o ";
    int count = 1;
    (void)snprintf(line, sizeof line, "%s --quiet%s%s", t->line, t->output ? flag : "",
                   t->output ? t->output : "");
    for (char *word = strtok(line, " "); word; word = strtok(NULL, " ")) words[count++] = word;
    if (!freopen(text("log.%d.out", getpid()), "w", stdout) ||
        !freopen(text("log.%d.err", getpid()), "w", stderr) ||
        (most_bytes && setrlimit(RLIMIT_FSIZE, &(struct rlimit){most_bytes, most_bytes}) != 0))
        _exit(127);
    armed = t->plan;
    const int status = program_main(count, words);
    (void)fflush(stderr);
    _exit(status);
}

/* A program may get round a fault, but then its output must be right. */
static void judge(const trial *t, ending end, const char *fault, const char *cause) {
    const bool refused = end.status == 1 && strstr(end.err, cause);
    ck_assert_msg(end.status == 0 || refused, "%s, %s: status %d: %.1500s", t->line, fault, end.status,
                  end.err);
    ck_assert_msg(t->plan->held == 0, "%s, %s: %ld allocations are not freed", t->line, fault,
                  (long)t->plan->held);
    ck_assert_msg(count_entries(".") == t->entries, "%s, %s: a file is left", t->line, fault);
    if (!t->output) {
        ck_assert_msg(refused || strcmp(end.out, (const char *)t->right.data) == 0,
                      "%s, %s: it prints %.1500s", t->line, fault, end.out);
        return;
    }
    iw_bytes found = read_file(t->output);
    const iw_span wanted = refused ? (iw_span){(const uint8_t *)OLD, strlen(OLD)} : iw_bytes_span(&t->right);
    ck_assert_msg(found.size == wanted.size && memcmp(found.data, wanted.data, found.size) == 0,
                  "%s, %s: the output is wrong after status %d", t->line, fault, end.status);
    iw_bytes_free(&found);
}

static double sheet_and_drop(double x, double y, double z) {
    return fmax(1.4 + sin(x / 2) * cos(y / 3) / 2 - z,
                0.8 - sqrt(pow(x - 1.7, 2) + pow(y - 2.1, 2) + pow(z - 4.4, 2)));
}

static double over_hills(double x, double y, double z) {
    return z + (6 - z) * sin(x) * cos(y) / 20;
}

static void write_field(const char *path, bool curved) {
    const hid_t file = create_file(path);
    const int size[3] = {8, 5, 7};
    put_formula(file, "/f", sheet_and_drop, "zyx", size, NUMBERS(0, 0, 0), NUMBERS(1, 1, 1));
    if (curved) {
        put_doubles(file, "/x", SHAPE(8), NUMBERS(0, 1, 2, 3, 4, 5, 6, 7));
        put_doubles(file, "/y", SHAPE(5), NUMBERS(0, 1, 2, 3, 4));
        put_formula(file, "/z", over_hills, "zyx", size, NUMBERS(0, 0, 0), NUMBERS(1, 1, 1));
    }
    H5Fclose(file);
}

static trial prepare(int row, fault_kind kind) {
    write_field("f.h5", false);
    write_field("c.h5", true);
    write_hierarchy(
        "r.h5",
        &(hierarchy){
            2, {2, 1}, .count = 2, .patches = {{0, {0, 0, 0}, {4, 3, 4}}, {1, {0, 0, 0}, {4, 4, 6}}}},
        STRINGS("f"), (formula[]){sheet_and_drop});
    write_text_file("job.ini", "[input]\nfiles = f.h5\n[contour]\nisovalues = 0\n[quality]\nbasis = cells\n");
    write_text_file("p.csv", "x,y,z\n0,0,1\n4,0,3\n0,4,2\n4,4,9\n1,2,0\n3,1,7\n2,3,4\n");
    write_text_file("two.obj", "v 0 0 0\nv 1 0 0\nv 1 1 0.3\nv 0 1 0\nv 2 0.5 0\nf 1 2 3 4\nf 2 5 3\n");
    if (COMMANDS[row][0]) isowave("%s", COMMANDS[row][0]);
    trial t = {COMMANDS[row][1], COMMANDS[row][2],
               mmap(NULL, sizeof(fault_plan), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0)};
    ck_assert(t.plan != MAP_FAILED);
    t.plan->kind = kind;
    const ending end = attempt(&t, -1, 0);
    ck_assert_msg(end.status == 0, "%s: %.1500s", t.line, end.err);
    ck_assert_msg(!t.plan->renamed_unsynced, "%s renames before it syncs", t.line);
    if (t.output) t.right = read_file(t.output);
    if (!t.output) iw_bytes_append(&t.right, end.out, strlen(end.out) + 1);
    t.entries = count_entries(".");
    judge(&t, end, "no fault", "");
    return t;
}

static bool is_first(const uint32_t *paths, long call) {
    long before = 0;
    while (paths[before] != paths[call]) before++;
    return before == call;
}

static void fail_in_turn(const trial *t, const char *cause) {
    const long count = t->plan->calls;
    int refusals = 0;
    ck_assert_int_lt(count, MOST_CALLS);
    for (long call = 0; call < count; call++) {
        if (!getenv("ISOWAVE_EVERY_FAULT") && !is_first(t->plan->paths, call)) continue;
        const ending end = attempt(t, call, 0);
        judge(t, end, text("call %ld of %ld", call, count), cause);
        refusals += end.status != 0;
    }
    ck_assert_int_gt(refusals, 0);
}

START_TEST(an_allocation_fails) {
    trial t = prepare(_i, ALLOCATION);
    fail_in_turn(&t, "memory");
    iw_bytes_free(&t.right);
}
END_TEST

START_TEST(a_write_fails) {
    if (!COMMANDS[_i][2]) return;
    trial t = prepare(_i, WRITE);
    fail_in_turn(&t, "No space left");
    for (size_t most = t.right.size - 1; most > LEAST_LIMIT; most = most * 2 / 3) {
        const ending end = attempt(&t, -2, most);
        judge(&t, end, text("a limit of %zu bytes", most), t.output);
        ck_assert_int_eq(end.status, 1);
    }
    iw_bytes_free(&t.right);
}
END_TEST

/* HDF5 makes its own writes, and only the real program runs what a library leaves to be done at exit. */
START_TEST(the_program_exits_cleanly_when_hdf5_cannot_write) {
    const char *output = COMMANDS[_i][2];
    if (!output || !(strstr(output, ".h5") || strstr(output, ".vtkhdf"))) return;
    trial t = prepare(_i, WRITE);
    for (size_t blocks = (t.right.size - 1) / 512; blocks * 512 >= LEAST_LIMIT; blocks = blocks * 2 / 3) {
        write_text_file(output, OLD);
        const ending end = shell(text("ulimit -f %zu; $ISOWAVE %s --quiet -o %s", blocks, t.line, output));
        judge(&t, end, text("a limit of %zu blocks", blocks), "File too large");
        ck_assert_int_eq(end.status, 1);
        ck_assert_int_eq(count_lines(end.err), 1);
    }
    iw_bytes_free(&t.right);
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, an_allocation_fails, 0, sizeof COMMANDS / sizeof *COMMANDS);
    tcase_add_loop_test(tests, a_write_fails, 0, sizeof COMMANDS / sizeof *COMMANDS);
    tcase_add_loop_test(tests, the_program_exits_cleanly_when_hdf5_cannot_write, 0,
                        sizeof COMMANDS / sizeof *COMMANDS);
}
