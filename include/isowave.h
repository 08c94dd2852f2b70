/* isowave: compresses isosurfaces of fields in memory, and decodes them. Link with -lisowave.
 *
 * Every triple here runs x, y, z. A call that fails changes no setting, and words its reason in `err` unless
 * that is null. An encoder serves one thread at a time; separate encoders may work at once.
 *
 * Later versions only add functions, keys, types of sample and statuses, so take any status but IW_OK as a
 * failure. They may make other bytes of the same field, within the same bounds. */
#ifndef ISOWAVE_H
#define ISOWAVE_H

#include "isowave_decode.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Holds a field, its attributes and settings, which all last from one compression to the next. */
typedef struct iw_encoder iw_encoder;

/* In this machine's byte order. A NaN or an infinity is a missing sample. */
typedef enum {
    IW_INT8 = 1,
    IW_UINT8 = 2,
    IW_INT16 = 3,
    IW_UINT16 = 4,
    IW_INT32 = 5,
    IW_UINT32 = 6,
    IW_INT64 = 7,
    IW_UINT64 = 8,
    IW_FLOAT32 = 9,
    IW_FLOAT64 = 10
} iw_type;

/* Fills `values` with the samples of a box, x fastest and without gaps, and returns 0; anything else ends the
 * work with IW_ERR_INPUT. Boxes overlap, and several threads ask at once. */
typedef int iw_box_callback(void *context, const int64_t first[3], const int64_t size[3], void *values);

/* `done` counts bricks up to `total`. Some settings take several passes, and each starts again. */
typedef void iw_progress_callback(void *context, int64_t done, int64_t total);

/* Asked between bricks. Anything but 0 ends the work with IW_ERR_CANCELLED. */
typedef int iw_cancel_callback(void *context);

IW_API iw_status iw_encoder_create(iw_encoder **encoder, iw_error *err);

/* Accepts null. */
IW_API void iw_encoder_destroy(iw_encoder *encoder);

/* Sets a key of the INI file, such as "rms" or "quality.rms", to a copy of `value`; null restores its
 * default. "isovalues" must be set. "dataset", "step" and "time" are recorded as the field's name, step and
 * time. If all arrays have names, "dataset" is an expression in them, such as q(u,v,w). "attributes" lists
 * expressions to carry, in place of all named arrays that the field does not read. The keys that concern
 * meshes, or files but for "force", are refused. */
IW_API iw_status iw_encoder_set(iw_encoder *encoder, const char *key, const char *value, iw_error *err);

/* The same for one number, or for a list such as "spacing", without loss. */
IW_API iw_status iw_encoder_set_number(iw_encoder *encoder, const char *key, double value, iw_error *err);
IW_API iw_status iw_encoder_set_numbers(iw_encoder *encoder, const char *key, const double *values,
                                        size_t count, iw_error *err);

/* Lends the encoder an array, which is read when it compresses and never copied whole: it must be there, and
 * not change, during each compression until it is replaced. With a null `attribute` it is the field to
 * contour. With a name it is another field of the same size, whose values the surface will carry. It replaces
 * any earlier one of that name. The name, the size and the strides are copied.
 *
 * `first` points to the sample (0, 0, 0), past any ghost layers. `strides` are the bytes from a sample to the
 * next, and may be negative; null means no gaps and x fastest, as in C's a[z][y][x] or Fortran's a(x,y,z). */
IW_API iw_status iw_encoder_set_array(iw_encoder *encoder, const char *attribute, iw_type type,
                                      const int64_t size[3], const void *first, const int64_t strides[3],
                                      iw_error *err);

/* The same for samples that are not in one array. */
IW_API iw_status iw_encoder_set_callback(iw_encoder *encoder, const char *attribute, iw_type type,
                                         const int64_t size[3], iw_box_callback *read, void *context,
                                         iw_error *err);

/* Lends one block of the field or of an attribute, as iw_encoder_set_array does a whole one, which it
 * replaces. `first` is its place in samples, and `values` points to that sample. The grid is the blocks'
 * bounding box, and "origin" places its first sample. Blocks need no ghost layers, and one of size 0 counts
 * for nothing. Where they overlap, the one that starts later counts: along z, then y, then x. A sample that
 * no block holds is refused, or is missing if "unwritten" is "fill".
 *
 * Blocks last until they are cleared, and one with the same place and size replaces the earlier. After one is
 * refused, every compression fails until they are cleared. */
IW_API iw_status iw_encoder_add_block(iw_encoder *encoder, const char *attribute, iw_type type,
                                      const int64_t first[3], const int64_t size[3], const void *values,
                                      const int64_t strides[3], iw_error *err);

/* The same for cells of a refined mesh, each level halving those of the one before. `first` counts in the
 * block's own cells, and "spacing" is that of level 0. Coarser blocks may lie under finer ones, or leave that
 * room free. */
IW_API iw_status iw_encoder_add_refined_block(iw_encoder *encoder, const char *attribute, iw_type type,
                                              int level, const int64_t first[3], const int64_t size[3],
                                              const void *values, const int64_t strides[3], iw_error *err);

/* Forgets all blocks, as when the mesh has changed. */
IW_API iw_status iw_encoder_clear_blocks(iw_encoder *encoder, iw_error *err);

IW_API iw_status iw_encoder_remove_attribute(iw_encoder *encoder, const char *attribute, iw_error *err);

/* Places axis 0, 1 or 2 by a copy of strictly monotonic values: one for each sample, or one more for the
 * edges of cells. A count of 0 leaves the axis to "origin", "spacing" and "centering" again. */
IW_API iw_status iw_encoder_set_coordinates(iw_encoder *encoder, int axis, const double *values, size_t count,
                                            iw_error *err);

/* Lends x, y or z (`axis` 0, 1 or 2) of every point of a curved grid, as iw_encoder_set_array does samples.
 * On each axis `size` is the field's, or in all coordinates one more for the corners of cells; or 1 where
 * this one does not change. It replaces the axis's list, and iw_encoder_set_coordinates takes it back. Among
 * ranks, add blocks of the attributes "x()", "y()" and "z()" instead. Not with refined blocks. */
IW_API iw_status iw_encoder_set_points(iw_encoder *encoder, int axis, iw_type type, const int64_t size[3],
                                       const void *first, const int64_t strides[3], iw_error *err);

/* Either callback may be null. They run one at a time, on any thread; with "threads" at 1, all callbacks run
 * on the caller's. None may use the encoder, or leave by an exception or a jump. None can count on the
 * caller's locale or floating-point modes. */
IW_API iw_status iw_encoder_set_monitor(iw_encoder *encoder, iw_progress_callback *progress,
                                        iw_cancel_callback *cancel, void *context, iw_error *err);

/* Makes an .isw file in memory, with a surface for each isovalue. The bytes are the encoder's, and last until
 * it compresses again or is destroyed. After a failure they are null and their size is 0. */
IW_API iw_status iw_encoder_compress(iw_encoder *encoder, const void **bytes, size_t *size, iw_error *err);

/* The same to a file, which appears whole or not at all. Unless the key "force" is set, an older file of
 * several surfaces is refused if one would be lost, and a surface of other samples is kept as PATH.old1, or
 * under the next free number. */
IW_API iw_status iw_encoder_write(iw_encoder *encoder, const char *path, iw_error *err);

/* ---- Ranks ---- */

enum { IW_CHANNEL_SLOTS = 64, IW_ANY_RANK = -1 };

/* Messages between processes, as MPI_Isend, MPI_Irecv and MPI_Test move them; isowave_mpi.h makes one of a
 * communicator. A slot, from 0, has one transfer at a time. A receive takes the oldest message with its tag
 * from that rank, which may be the rank itself or IW_ANY_RANK. The message may be shorter than `size`, which
 * is at most 1 MiB. Tags are below IW_CHANNEL_SLOTS. No call may fail, or wait for another rank. */
typedef struct {
    int rank, count;
    void *context;
    void (*send)(void *context, int slot, int to, int tag, const void *data, size_t size);
    void (*receive)(void *context, int slot, int from, int tag, void *data, size_t size);
    int (*finished)(void *context, int slot); /* asked until it gives other than 0 */
} iw_channel;

/* All ranks call this together, each with its own blocks and the same path and keys, but for "threads" and
 * "memory". Rank 0 writes the file that one process would make of all the blocks. If anything fails on one
 * rank, also a null encoder or a block that it refused earlier, all get the same status and message.
 *
 * Only the calling thread uses the channel, while others work. So callbacks run on any thread, and progress
 * is told on rank 0. */
IW_API iw_status iw_encoder_write_over(iw_encoder *encoder, const iw_channel *channel, const char *path,
                                       iw_error *err);

/* ---- Curves ---- */

/* Chaikin's subdivision, and its reversal by local least squares. A coarse curve has `count` points, at least
 * 2, and as many details; the fine one has 2 count points if it is `closed`, and else 2 count - 2. Each is
 * three doubles, and no two arrays may overlap. Subdividing with the details that reversing gave restores the
 * fine curve; null stands for zeros. */
IW_API iw_status iw_chaikin_subdivide(int64_t count, int closed, const double *coarse, const double *details,
                                      double *fine, iw_error *err);
IW_API iw_status iw_chaikin_reverse(int64_t count, int closed, const double *fine, double *coarse,
                                    double *details, iw_error *err);

#ifdef __cplusplus
}
#endif

#endif
