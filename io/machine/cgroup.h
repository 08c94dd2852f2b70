/* The limits that Linux's control groups put on this process. */
#ifndef IW_IO_MACHINE_CGROUP_H
#define IW_IO_MACHINE_CGROUP_H

/* Each is the least over the process's group and those above it, in version 1 or 2, or infinite. `root`
 * stands before /proc and /sys. */
double iw_cgroup_bytes(const char *root);
double iw_cgroup_processors(const char *root);

#endif
