#include "text/binary.h"

#include <string.h>

const dcs_binary_format *dcs_binary_format_of(const char *bytes, size_t size)
{
    static const char array[] =
        "load it in Python and pass the array to dcsmc.run, or save it as CSV";
    static const dcs_binary_format formats[] = {
        {"PK\x03\x04", "a spreadsheet or a zip archive, such as NumPy's .npz",
         "save it as CSV, unpack it, or load it in Python and pass the array to dcsmc.run"},
        {"\xD0\xCF\x11\xE0", "an Office document", "save it as CSV or plain text"},
        {"{\\rtf", "rich text", "save it as plain text"},
        {"\x1F\x8B", "compressed", "unpack it with gunzip"},
        {"BZh91AY", "compressed", "unpack it with bunzip2"},
        {"\xFD\x37zXZ", "compressed", "unpack it with unxz"},
        {"\x28\xB5\x2F\xFD", "compressed", "unpack it with unzstd"},
        {"\x89HDF", "an HDF5 or netCDF-4 file", array},
        {"CDF\x01", "a classic netCDF file", array},
        {"CDF\x02", "a classic netCDF file", array},
        {"CDF\x05", "a classic netCDF file", array},
        {"\x93NUMPY", "a NumPy .npy file", array},
        {"MATLAB 5.0 MAT", "a MATLAB .mat file of -v6 or -v7", array},
        {"MATLAB 7.3 MAT", "a MATLAB .mat file", array},
        {"PAR1\x15", "a Parquet file", array},
        {"ARROW1", "an Arrow or Feather file", array},
        {"SQLite format 3", "an SQLite database", array},
        {"\x80\x02", "a Python pickle", array},
        {"\x80\x03", "a Python pickle", array},
        {"\x80\x04", "a Python pickle", array},
        {"\x80\x05", "a Python pickle", array},
    };
    for (size_t i = 0; i < sizeof formats / sizeof *formats; i++) {
        const size_t length = strlen(formats[i].magic);
        if (size >= length && memcmp(bytes, formats[i].magic, length) == 0) {
            return &formats[i];
        }
    }
    return NULL;
}
