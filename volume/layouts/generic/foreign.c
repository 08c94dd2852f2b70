/* Files and folders that are not read. Each is named, with a way to one that is. */
#include "volume/input/plain_files.h"
#include "volume/layouts/generic/generic.h"
#include "volume/layouts/vtk/file.h"

#include <string.h>
#include <unistd.h>

#define UNPACK(command) "unpack it with `" command "`"
#define SAVE(array) \
    "in Python, numpy.save(\"OUT.npy\", " array ") gives its samples, and --spacing places them"
#define MAGIC(offset, bytes) offset, sizeof(bytes) - 1, bytes

typedef struct {
    const char *what, *way_on;
    size_t offset, size;
    const char *magic;
    const char *ending; /* that its name must have too, unless null */
} kind;

// clang-format off
static const kind FILES[] = {
    {"a tar archive", UNPACK("tar xf FILE"), MAGIC(257, "ustar"), NULL},
    {"a compressed tar archive", UNPACK("tar xf FILE"), MAGIC(0, "\x1f\x8b"), ".tar.gz"},
    {"a compressed tar archive", UNPACK("tar xf FILE"), MAGIC(0, "\x1f\x8b"), ".tgz"},
    {"NIfTI, compressed by gzip", SAVE("nibabel.load(FILE).get_fdata().T"), MAGIC(0, "\x1f\x8b"), ".nii.gz"},
    {"compressed by gzip", UNPACK("gunzip -k FILE"), MAGIC(0, "\x1f\x8b\x08"), NULL},
    {"compressed by bzip2", UNPACK("bunzip2 -k FILE"), MAGIC(4, "1AY&SY"), NULL},
    {"compressed by xz", UNPACK("unxz -k FILE"), MAGIC(0, "\xfd" "7zXZ"), NULL},
    {"compressed by zstd", UNPACK("unzstd FILE"), MAGIC(0, "\x28\xb5\x2f\xfd"), NULL},
    {"compressed by lz4", UNPACK("lz4 -d FILE OUT"), MAGIC(0, "\x04\x22\x4d\x18"), NULL},
    {"a zip archive of NumPy's arrays", "`unzip FILE` gives a .npy for each", MAGIC(0, "PK\3\4"), ".npz"},
    {"a zip archive", UNPACK("unzip FILE"), MAGIC(0, "PK\3\4"), NULL},
    {"a 7-Zip archive", UNPACK("7zr x FILE"), MAGIC(0, "7z\xbc\xaf\x27\x1c"), NULL},
    {"a RAR archive", "unpack it", MAGIC(0, "Rar!\x1a\x07"), NULL},
    {"NIfTI", SAVE("nibabel.load(FILE).get_fdata().T"), MAGIC(344, "n+1\0"), NULL},
    {"NIfTI", SAVE("nibabel.load(FILE).get_fdata().T"), MAGIC(344, "ni1\0"), NULL},
    {"NIfTI", SAVE("nibabel.load(FILE).get_fdata().T"), MAGIC(4, "n+2\0"), NULL},
    {"FITS", SAVE("astropy.io.fits.getdata(FILE)"), MAGIC(0, "SIMPLE  ="), NULL},
    {"DICOM", SAVE("SimpleITK.GetArrayFromImage(SimpleITK.ReadImage(SLICES))"), MAGIC(128, "DICM"), NULL},
    {"TIFF", SAVE("tifffile.imread(FILE)"), MAGIC(0, "II*\0"), NULL},
    {"TIFF", SAVE("tifffile.imread(FILE)"), MAGIC(0, "MM\0*"), NULL},
    {"TIFF", SAVE("tifffile.imread(FILE)"), MAGIC(0, "II+\0"), NULL},
    {"TIFF", SAVE("tifffile.imread(FILE)"), MAGIC(0, "MM\0+"), NULL},
    {"an MRC or CCP4 map", SAVE("mrcfile.read(FILE)"), MAGIC(208, "MAP "), NULL},
    {"NRRD", SAVE("SimpleITK.GetArrayFromImage(SimpleITK.ReadImage(FILE))"), MAGIC(0, "NRRD0"), NULL},
    {"MetaImage", SAVE("SimpleITK.GetArrayFromImage(SimpleITK.ReadImage(FILE))"), MAGIC(0, "ObjectType"), NULL},
    {"a MATLAB file from before 7.3", SAVE("scipy.io.loadmat(FILE)[NAME].T"), MAGIC(0, "MATLAB 5.0"), NULL},
    {"GRIB", "convert it with ecCodes' `grib_to_netcdf -k 3 -o OUT.nc FILE`", MAGIC(0, "GRIB"), NULL},
    {"Silo", IW_SILO_TO_NPY, MAGIC(0, "!<<PDB:"), NULL},
    {"CGNS", IW_VTK_RESAMPLE, MAGIC(4, "ADF Database"), NULL},
    {"Tecplot's", IW_VTK_RESAMPLE, MAGIC(0, "#!TDV"), NULL},
    {"Nek5000's, on an unstructured grid", IW_VTK_RESAMPLE, MAGIC(0, "#std "), NULL},
    {"an EnSight case", IW_VTK_RESAMPLE, MAGIC(0, "FORMAT"), ".case"},
    {"an OpenFOAM case, on an unstructured grid", IW_VTK_RESAMPLE, MAGIC(0, ""), ".foam"},
    {"ParaView's pointer to an openPMD series", "name the files or folders beside it", MAGIC(0, ""), ".pmd"},
    {"a part of a BP folder", "name the folder", MAGIC(0, "ADIOS-BP"), NULL},
    {"a part of an AMReX plotfile", "name the folder that has the Header", MAGIC(0, "FAB (("), NULL},
    {"a part of an AMReX plotfile", "name the folder that has the Header", MAGIC(0, ""), "Cell_H"},
    {"a PLY mesh", "`isowave compress` takes it without --iso", MAGIC(0, "ply"), ".ply"},
    {"Git LFS's pointer to a file", "fetch that with `git lfs pull`", MAGIC(0, "version https://git-lfs"), NULL},
    {"a web page", "its download failed, so fetch it again", MAGIC(0, "<!DOCTYPE html"), NULL},
};

/* Known by the file in them that `magic` names. */
static const kind FOLDERS[] = {
    {"a Zarr array", SAVE("zarr.open(FOLDER)[...]"), .magic = ".zarray"},
    {"a Zarr group", SAVE("zarr.open(FOLDER)[NAME][...]"), .magic = ".zgroup"},
    {"a Zarr store", SAVE("zarr.open(FOLDER_OF_AN_ARRAY)[...]"), .magic = "zarr.json"},
    {"an OpenFOAM case, on an unstructured grid", IW_VTK_RESAMPLE, .magic = "system/controlDict"},
    {"a level of an AMReX plotfile", "name the folder above it", .magic = "Cell_H"},
    {"a folder of no known kind", "name a file in it, or give `isowave run` a glob of them", .magic = NULL},
};

// clang-format on

/* Their own layouts would have known them, had they a start. */
static const kind UNFINISHED = {.what = NULL};

static const kind *kind_of(iw_input *in) {
    const iw_file_start *start = &in->start;
    for (const kind *one = FOLDERS; start->is_folder; one++)
        if (!one->magic || iw_file_exists(iw_below(in, in->path, one->magic))) return one;
    if (iw_input_starts_with(in, "\x89HDF", 4) || iw_input_starts_with(in, "CDF", 3)) return NULL;
    for (const kind *one = FILES; one < FILES + sizeof FILES / sizeof *FILES; one++)
        if (one->offset + one->size <= start->size &&
            memcmp(start->bytes + one->offset, one->magic, one->size) == 0 &&
            (!one->ending || (iw_ends_with(in->path, one->ending) && iw_file_exists(in->path))))
            return one;
    const bool has_known_name = iw_is_one_of(
        iw_path_extension(in->path), ".npy .vti .vtr .vts .pvti .pvtr .pvts .pvd .vtm .vthb .vtk .series");
    return has_known_name && access(in->path, R_OK) == 0 ? &UNFINISHED : NULL;
}

static bool recognise(iw_input *in) {
    in->state = (void *)kind_of(in);
    return in->state != NULL;
}

static iw_status list(iw_input *in, iw_input_entries *entries) {
    (void)entries;
    const kind *own = in->state;
    if (own == &UNFINISHED)
        return iw_refuse(in, "does not start as a %s file does, so it is truncated, unfinished or misnamed",
                         iw_path_extension(in->path));
    return iw_refuse(in, "is %s, which isowave does not read as a volume; %s", own->what, own->way_on);
}

const iw_layout iw_layout_foreign = {
    .name = "foreign", .evidence = "its first bytes", .recognise = recognise, .list = list};
