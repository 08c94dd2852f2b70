/* Rows of the list in pipeline/cli/main.c. */
    {"pack", IW_FOR_PACK, 1, 1, iw_command_pack, "FIELD [--wavelet NAME] [--max-error T] -o OUT.isg",
     "Compress a whole array, exactly or within a bound"},
    {"unpack", IW_FOR_UNPACK, 1, 1, iw_command_unpack, "IN.isg [--level N] -o OUT.h5", "Write a packed array as HDF5"},
    {"tessellate", IW_FOR_TESSELLATE, 1, 1, iw_command_tessellate,
     "IMAGE.png|FIELD [--tiling MESH] [--levels N] [--keep 10%] -o OUT.png",
     "Rebuild an image or heights from a share of their wavelets on a tiling"},
