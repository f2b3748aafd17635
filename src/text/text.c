#include "text/text.h"

#include <errno.h>
#include <iconv.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "text/binary.h"
#include "text/scan.h"

static const char legacy_encoding[] = "WINDOWS-1252";

static bool starts_with(const char *bytes, size_t size, const char *prefix, size_t length)
{
    return size >= length && memcmp(bytes, prefix, length) == 0;
}

static dcs_code refuse_known_binary(const char *name, const char *bytes, size_t size,
                                    dcs_error *error)
{
    const dcs_binary_format *format = dcs_binary_format_of(bytes, size);
    return format ? DCS_REFUSE(error, "%s: the file is %s, not plain text; %s", name, format->title,
                               format->remedy)
                  : DCS_OK;
}

/* The length of the longest start of `bytes`, which end in a zero, that is UTF-8. */
static size_t valid_length(const char *bytes, size_t size)
{
    size_t at = 0, length = 1;
    while (at < size && length > 0) {
        length = (unsigned char)bytes[at] < 0x80 ? 1 : dcs_character_length(bytes + at);
        at += length;
    }
    return at;
}

/* The encoding that the bytes declare or betray, by its name in iconv; NULL for valid UTF-8. */
static const char *foreign_encoding(const char *bytes, size_t size)
{
    static const struct {
        const char *mark;
        size_t length;
        const char *encoding;
    } marks[] = {{"\xFF\xFE\0\0", 4, "UTF-32LE"},
                 {"\0\0\xFE\xFF", 4, "UTF-32BE"},
                 {"\xFF\xFE", 2, "UTF-16LE"},
                 {"\xFE\xFF", 2, "UTF-16BE"}};
    for (size_t i = 0; i < sizeof marks / sizeof *marks; i++) {
        if (starts_with(bytes, size, marks[i].mark, marks[i].length)) {
            return marks[i].encoding;
        }
    }
    /* Our files are mostly ASCII, which in UTF-16 makes every other byte zero. */
    const size_t sampled = size < 4096 ? size : 4096;
    size_t zeros[2] = {0, 0};
    for (size_t i = 0; i < sampled; i++) {
        zeros[i % 2] += bytes[i] == 0;
    }
    if (4 * zeros[0] > sampled || 4 * zeros[1] > sampled) {
        return zeros[1] > zeros[0] ? "UTF-16LE" : "UTF-16BE";
    }
    if (valid_length(bytes, size) == size) {
        return NULL;
    }
    return starts_with(bytes, size, "\uFEFF", 3) ? "UTF-8" : legacy_encoding;
}

static size_t line_of(const char *text, size_t offset)
{
    size_t line = 1;
    for (size_t i = 0; i < offset; i++) {
        line += text[i] == '\n' || (text[i] == '\r' && text[i + 1] != '\n');
    }
    return line;
}

/* Replaces the `*size` bytes of `text` by their UTF-8. */
static dcs_code convert(dcs_pool *pool, const char *encoding, dcs_text *text, size_t *size,
                        dcs_error *error)
{
    size_t room = 3 * *size; /* no byte becomes more than three */
    char *converted = DCS_TAKE(pool, char, room + 1);
    if (!converted) {
        return dcs_pool_check(pool, error);
    }
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1) {
        return DCS_REFUSE(error, "%s: this system cannot decode %s; save the file as UTF-8",
                          text->name, encoding);
    }
    char *in = text->text, *out = converted;
    size_t left = *size;
    iconv(converter, &in, &left, &out, &room);
    iconv_close(converter);
    text->text = converted;
    *size = (size_t)(out - converted);
    const size_t valid = valid_length(converted, *size);
    if (left > 0 || valid < *size) {
        return DCS_REFUSE_AT(text->name, line_of(converted, valid), error,
                             "these bytes are not %s text; save the file as UTF-8", encoding);
    }
    return DCS_OK;
}

/* Drops the byte-order mark and DOS's end-of-file mark, and makes every line end in "\n". */
static dcs_code tidy(dcs_text *text, size_t size, dcs_error *error)
{
    const char *in = text->text;
    char *out = text->text;
    size -= size > 0 && in[size - 1] == '\x1A';
    size_t line = 1;
    for (size_t i = starts_with(in, size, "\uFEFF", 3) ? 3 : 0; i < size; i++) {
        char c = in[i];
        if (c == '\r') {
            i += in[i + 1] == '\n';
            c = '\n';
        } else if (c == '\f') {
            c = ' ';
        } else if ((unsigned char)c < ' ' && c != '\n' && c != '\t') {
            return DCS_REFUSE_AT(text->name, line, error,
                                 "the control character 0x%02X is not text; save the file as plain "
                                 "text in UTF-8",
                                 (unsigned)c);
        }
        line += c == '\n';
        *out++ = c;
    }
    *out = '\0';
    return DCS_OK;
}

/* `text` holds `size` raw bytes and a zero after them. */
static dcs_code decode(dcs_pool *pool, dcs_text *text, size_t size, dcs_error *error)
{
    DCS_TRY(refuse_known_binary(text->name, text->text, size, error));
    const char *encoding = foreign_encoding(text->text, size);
    text->guessed = encoding == legacy_encoding;
    if (encoding) {
        DCS_TRY(convert(pool, encoding, text, &size, error));
    }
    return tidy(text, size, error);
}

dcs_code dcs_text_decode(dcs_pool *pool, const char *name, const void *bytes, size_t size,
                         dcs_text *text, dcs_error *error)
{
    *text = (dcs_text){.name = name, .text = DCS_TAKE(pool, char, size + 1)};
    if (!text->text) {
        return dcs_pool_check(pool, error);
    }
    memcpy(text->text, bytes, size);
    return decode(pool, text, size, error);
}

static dcs_code refuse_unreadable(const char *path, dcs_error *error)
{
    return DCS_REFUSE(error, "cannot read %s: %s; check the path and its permissions", path,
                      strerror(errno));
}

static dcs_code read_bytes(dcs_pool *pool, FILE *file, size_t limit, dcs_text *text, size_t *size,
                           dcs_error *error)
{
    struct stat status;
    if (fstat(fileno(file), &status) != 0) {
        return refuse_unreadable(text->name, error);
    }
    const size_t expected = S_ISREG(status.st_mode) ? (size_t)status.st_size : 0;
    if (expected > limit) {
        return DCS_REFUSE(error, "%s: the file has %.1f MB, over the limit of %g MB; shorten it",
                          text->name, (double)expected / 1e6, (double)limit / 1e6);
    }
    /* A pipe has no size, so the room grows until a read falls short of it. */
    for (size_t room = expected + 4096; *size <= limit; room *= 4) {
        room = room > limit ? limit + 1 : room;
        char *grown = DCS_TAKE(pool, char, room + 1);
        if (!grown) {
            return dcs_pool_check(pool, error);
        }
        if (text->text) {
            memcpy(grown, text->text, *size);
        }
        text->text = grown;
        *size += fread(grown + *size, 1, room - *size, file);
        if (*size < room) {
            return ferror(file) ? refuse_unreadable(text->name, error) : DCS_OK;
        }
    }
    return DCS_REFUSE(error, "%s: the file is over the limit of %g MB; shorten it", text->name,
                      (double)limit / 1e6);
}

dcs_code dcs_text_read(dcs_pool *pool, const char *path, size_t limit, dcs_text *text,
                       dcs_error *error)
{
    *text = (dcs_text){.name = path};
    FILE *file = fopen(path, "rb");
    if (!file) {
        return refuse_unreadable(path, error);
    }
    size_t size = 0;
    const dcs_code code = read_bytes(pool, file, limit, text, &size, error);
    fclose(file);
    return code == DCS_OK ? decode(pool, text, size, error) : code;
}

char *dcs_next_line(char **rest)
{
    char *line = *rest, *end = strchr(line, '\n');
    if (end) {
        *end = '\0';
        *rest = end + 1;
        return line;
    }
    *rest += strlen(line);
    return *line ? line : NULL;
}
