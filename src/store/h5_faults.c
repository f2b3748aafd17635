#include "store/h5_faults.h"

#include <string.h>

#include "store/h5.h"
#include "text/scan.h"

static herr_t find_bad_version(unsigned depth, const H5E_error2_t *entry, void *found)
{
    (void)depth;
    *(bool *)found |= entry->desc && (strstr(entry->desc, "bad version number for") ||
                                      strstr(entry->desc, "bad superblock version"));
    return 0;
}

/* From version 2 on, headers have checksums, so a strange version in one is no accident. */
static bool has_checksums(hid_t group)
{
    H5F_info2_t info;
    return H5Fget_info2(group, &info) >= 0 && info.super.version >= 2;
}

dcs_code dcs_h5_refuse_newer_format(hid_t group, const char *name, dcs_error *error)
{
    bool bad_version = false;
    if (H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, find_bad_version, &bad_version) < 0 ||
        !bad_version || (name && !has_checksums(group))) {
        return DCS_OK;
    }
    const char *quote = name ? "'" : "";
    return DCS_REFUSE(error,
                      "%s%s%s is in the format of a newer HDF5 than this program's %d.%d; write it "
                      "in an older one, as h5py does without libver='latest'",
                      quote, name ? name : "the file", quote, H5_VERS_MAJOR, H5_VERS_MINOR);
}

dcs_code dcs_h5_refuse_missing_filter(hid_t array, const char *name, dcs_error *error)
{
    dcs_scope scope = {0};
    const hid_t creation = dcs_h5_keep(&scope, H5Dget_create_plist(array));
    char title[64] = "";
    H5Z_filter_t missing = H5Z_FILTER_NONE;
    for (int i = H5Pget_nfilters(creation); i-- > 0 && missing == H5Z_FILTER_NONE;) {
        const H5Z_filter_t filter =
            H5Pget_filter2(creation, (unsigned)i, NULL, NULL, NULL, sizeof title, title, NULL);
        missing = filter > 0 && H5Zfilter_avail(filter) <= 0 ? filter : H5Z_FILTER_NONE;
    }
    dcs_h5_close(&scope);
    if (missing == H5Z_FILTER_NONE) {
        return DCS_OK;
    }
    title[strcspn(title, ";")] = '\0'; /* a plugin's home page may follow */
    return DCS_REFUSE(error,
                      "'%s' needs the filter %d (%s), which this HDF5 lacks; write it with gzip or "
                      "no compression, or put the filter's plugin in HDF5_PLUGIN_PATH",
                      name, (int)missing, *title ? dcs_excerpt_of(title).text : "no name");
}
