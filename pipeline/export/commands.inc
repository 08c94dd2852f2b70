/* Rows of the list in pipeline/cli/main.c. */
    {"decode", IW_FOR_DECODE, 1, SIZE_MAX, iw_command_decode,
     "IN.isw... [--level N | --bytes N] [--region BOX] -o OUT.ply|obj|stl|vtp|pvd|vtkhdf|glb",
     "Write a surface as a mesh, or a series as .pvd or .vtkhdf"},
    {"render", IW_FOR_RENDER, 1, SIZE_MAX, iw_command_render,
     "IN.isw... [--color NAME] [--camera AZIMUTH,ELEVATION] [--size WxH] -o OUT.png",
     "Draw a surface as a picture, or a series as numbered frames"},
