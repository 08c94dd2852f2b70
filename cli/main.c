#include "cli/command.h"

#include "cli/heap.h"
#include "cli/json.h"
#include "cli/modules/mpi.h"
#include "core/alloc.h"
#include "io/file/output.h"

#include <errno.h>
#include <hdf5.h>
#include <stdio.h>
#include <string.h>

enum { THREADED = IW_FOR_ENCODING | IW_FOR_CONTOUR | IW_FOR_DECODE };

/* Where the extension chooses no format, a name may do without. */
static const char *const SURFACES[] = {".isw", "", NULL};
static const char *const GRID[] = {".isg", "", NULL};
static const char *const HDF5[] = {".h5", ".hdf5", ".hdf", ".he5", "", NULL};
static const char *const MESH[] = {".ply", ".obj", ".stl", ".vtp", ".vtkhdf", ".glb", NULL};
static const char *const MESHES[] = {".ply", ".obj", ".stl", ".vtp", ".pvd", ".vtkhdf", ".glb", NULL};
static const char *const PICTURE[] = {".png", NULL};
static const char *const PAGE[] = {".html", ".htm", NULL};

/* Ends with a zeroed row. */
static const iw_command COMMANDS[] = {
    {"run", IW_FOR_RUN, 1, 1, iw_command_run, SURFACES,
     "CONFIG.ini [--set section.key=value]... [--shard I/N] [--dry-run]",
     "Compress all steps of a simulation, skipping those that are done"},
    {"compress", IW_FOR_COMPRESS, 1, 1, iw_command_compress, SURFACES,
     "FIELD --iso V | MESH.ply|obj|off|stl [--rms R] [--max-error T] -o OUT.isw",
     "Compress one isosurface, a mesh or a point cloud"},
    {"contour", IW_FOR_CONTOUR, 1, 1, iw_command_contour, MESH,
     "FIELD --iso V -o OUT.ply|obj|stl|vtp|vtkhdf|glb",
     "Write the uncompressed isosurface, from which errors are measured"},
    {"decode", IW_FOR_DECODE, 1, SIZE_MAX, iw_command_decode, MESHES,
     "IN.isw... [--level N | --bytes N] [--region BOX] -o OUT.ply|obj|stl|vtp|pvd|vtkhdf|glb",
     "Write a surface as a mesh, or a series as .pvd or .vtkhdf"},
    {"render", IW_FOR_RENDER, 1, SIZE_MAX, iw_command_render, PICTURE,
     "IN.isw|MESH... [--color NAME] [--camera AZIMUTH,ELEVATION] [--size WxH] -o OUT.png",
     "Draw a surface as a picture, or a series as numbered frames"},
    {"view", IW_FOR_VIEW, 1, SIZE_MAX, iw_command_view, PAGE,
     "IN.isw... [--color NAME] [--level N] -o OUT.html",
     "Write one page that shows the surfaces in a browser, offline"},
    {"serve", IW_FOR_SERVE, 1, SIZE_MAX, iw_command_serve, NULL,
     "IN.isw|FOLDER|'PATTERN'... [--port N] [--color NAME]",
     "Show surfaces that stay on this machine, and new steps, through an SSH tunnel"},
    {"info", IW_FOR_INFO, 1, 1, iw_command_info, NULL, "FILE[:DATASET] [--json] [--config] [--histogram]",
     "Describe a simulation's file, or one of isowave's"},
    {"verify", IW_FOR_VERIFY, 1, SIZE_MAX, iw_command_verify, NULL, "IN.isw|IN.isg... [--against FIELD|MESH]",
     "Check files for damage, and with --against measure their errors again"},
    {"merge", IW_FOR_MERGE, 1, SIZE_MAX, iw_command_merge, SURFACES, "IN.isw... -o OUT.isw",
     "Put many surfaces in one file, without recoding"},
    {"stats", IW_FOR_STATS, 1, SIZE_MAX, iw_command_stats, NULL,
     "IN.isw... [--components | --track | --histogram NAME] [--plot OUT.png]",
     "Print the measures of surfaces, components and tracks as CSV, and plot them"},
    {"subdivide", IW_FOR_SUBDIVIDE, 1, 1, iw_command_subdivide, MESH,
     "MESH [--basis NAME] [--levels N] -o OUT.obj", "Subdivide a mesh; OBJ keeps the polygons"},
    {"pack", IW_FOR_PACK, 1, 1, iw_command_pack, GRID, "FIELD [--wavelet NAME] [--max-error T] -o OUT.isg",
     "Compress a whole array, exactly or within a bound"},
    {"unpack", IW_FOR_UNPACK, 1, 1, iw_command_unpack, HDF5, "IN.isg [--level N] -o OUT.h5",
     "Write a packed array as HDF5; --level N halves every axis N times"},
    {"tessellate", IW_FOR_TESSELLATE, 1, 1, iw_command_tessellate, PICTURE,
     "IMAGE.png|FIELD [--tiling MESH] [--levels N] [--keep 10%] -o OUT.png",
     "Rebuild an image or a height field from its largest wavelets on a tiling"},
    {"triangulate", IW_FOR_TRIANGULATE, 1, 1, iw_command_triangulate, MESH,
     "FIELD|POINTS.csv --max-error T -o OUT.ply",
     "Approximate terrain or scattered heights by few triangles, within a bound"},
    {"resample", IW_FOR_RESAMPLE, 1, 1, iw_command_resample, HDF5, "POINTS.csv|FIELD [--sites N] -o OUT.h5",
     "Interpolate scattered points on a grid"},
    {"example", IW_FOR_EXAMPLE, 0, 0, iw_command_example, HDF5, "[--time 0..10 | --scene spray] -o OUT.h5",
     "Write a sample simulation to try isowave on"},
    {0}};

static void print_overview(void) {
    printf("isowave turns the isosurfaces of simulations into small files, with bounded error.\n\n");
    for (const iw_command *command = COMMANDS; command->name; command++)
        printf("  isowave %s %s\n      %s\n", command->name, command->usage, command->summary);
    printf("\nFIELD is FILE or FILE:DATASET. `isowave COMMAND --help` lists a command's options.\n"
           "The exit status is 0 when done, 1 after a failure, and 2 for wrong usage or settings.\n");
}

static bool asks_for_help(const char *word) {
    return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

static const iw_command *find_command(const char *name) {
    const iw_command *command = COMMANDS;
    while (command->name && strcmp(command->name, name) != 0) command++;
    return command->name ? command : NULL;
}

static iw_status run_command(iw_call *call, int count, char **words, iw_error *err) {
    const iw_ranks *ranks = call->ranks;
    iw_status status = iw_parse_arguments(call->command, count, words, call, err);
    if (status == IW_OK) status = iw_check_outputs(call, err);
    status = ranks->agree(ranks->context, status, err);
    if (status != IW_OK) return status;
    const iw_settings *settings = &call->settings;
    call->console->quiet = settings->quiet;
    call->resources =
        (iw_resources){.threads = settings->threads ? (int)settings->threads : iw_default_threads(),
                       .memory = settings->memory,
                       .monitor = iw_console_monitor(call->console)};
    iw_tune_heap(settings->memory > 0, call->command->bit & THREADED ? call->resources.threads : 1);
    if (ranks->rank > 0 && !(call->command->bit & IW_FOR_ENCODING)) return IW_OK;
    if (ranks->rank == 0 && settings->path && !iw_takes_pattern(call)) iw_output_sweep(settings->path);
    if (call->command->bit != IW_FOR_SERVE) iw_console_begin(call->console, "reading");
    return call->command->run(call, err);
}

static iw_status dispatch(iw_call *call, int count, char **words, iw_error *err) {
    if (count < 2) return iw_fail(err, IW_ERR_USAGE, "no command; `isowave --help` lists them");
    if (strcmp(words[1], "--version") == 0) {
        printf("isowave %d.%d.%d\n", IW_VERSION_MAJOR, IW_VERSION_MINOR, IW_VERSION_PATCH);
        return IW_OK;
    }
    bool help = asks_for_help(words[1]) || strcmp(words[1], "help") == 0;
    call->command = find_command(words[help && count > 2 ? 2 : 1]);
    if (!call->command && !help)
        return iw_fail(err, IW_ERR_USAGE, "unknown command '%s'; `isowave --help` lists them", words[1]);
    for (int i = 2; i < count; i++) help |= asks_for_help(words[i]);
    if (!help) return run_command(call, count - 2, words + 2, err);
    if (call->command)
        iw_print_help(call->command);
    else
        print_overview();
    return IW_OK;
}

int main(int count, char **words) {
    static iw_console console; /* the thread that watches for signals outlives this function */
    (void)H5dont_atexit();     /* its cleaning up crashes on a file that a full disk kept from closing */
    iw_console_start(&console);
    iw_json_start();
    iw_error err = {{0}};
    iw_ranks ranks = IW_ALONE;
    iw_status status = iw_mpi_start(count, words, &ranks, &err);
    console.speaks = ranks.rank == 0;
    iw_call call = {.ranks = &ranks, .console = &console};
    iw_settings_init(&call.settings);
    if (status == IW_OK) status = dispatch(&call, count, words, &err);
    iw_console_clear(&console);
    if ((fflush(stdout) != 0 || ferror(stdout)) && status == IW_OK)
        status = iw_fail(&err, IW_ERR_OUTPUT, "cannot write to standard output: %s", strerror(errno));
    if (status == IW_ERR_CANCELLED)
        iw_console_tell_stop(&console);
    else if (status != IW_OK && *err.message)
        iw_say(&console, "isowave: %s", err.message);
    iw_settings_free(&call.settings);
    iw_free(call.operands);
    iw_mpi_end(&ranks);
    return status == IW_OK ? 0 : status == IW_ERR_USAGE ? 2 : 1;
}
