#include "volume/layouts/adios/bp.h"

static iw_status refuse(iw_input *in) {
    return iw_refuse(in,
                     "is in ADIOS2's BP format, and this isowave was built without that library; build it "
                     "with -DADIOS2_ROOT=FOLDER, or convert openPMD with `openpmd-pipe --infile IN.bp "
                     "--outfile OUT.h5`");
}

iw_status iw_bp_open(iw_input *in, const iw_bp_folder *folder, iw_bp *bp) {
    (void)folder, (void)bp;
    return refuse(in);
}

iw_status iw_bp_open_array(iw_input *in, iw_bp *bp, const iw_bp_item *item, const char *letters,
                           iw_view *view, iw_variable *variable) {
    (void)bp, (void)item, (void)letters, (void)view, (void)variable;
    return refuse(in);
}
