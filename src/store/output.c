#include "store/output.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "base/hash.h"

enum { MOST_LINKS = 40 }; /* as many as Linux follows */

typedef struct {
    char text[PATH_MAX + 2 * NAME_MAX];
} hidden_path;

static hidden_path hidden(const dcs_output *output, const char *ending)
{
    hidden_path path;
    snprintf(path.text, sizeof path.text, "%s/%s%s", output->folder, output->hidden, ending);
    return path;
}

/* Each writer has its own, since on some cluster file systems a lock holds on one node alone. */
static hidden_path temporary(const dcs_output *output)
{
    char host[256] = "", ending[48];
    if (gethostname(host, sizeof host - 1) != 0) {
        host[0] = '\0';
    }
    snprintf(ending, sizeof ending, "tmp-%08" PRIx32 "-%ld",
             (uint32_t)dcs_hash(DCS_HASH_START, host, strlen(host)), (long)getpid());
    return hidden(output, ending);
}

static dcs_code unwritable(const dcs_output *output, int cause, dcs_error *error)
{
    return DCS_REFUSE(error, "cannot write the output %s: %s", output->name, strerror(cause));
}

/* A symbolic link stays, and its target is replaced, or made if there is none yet. Returns 0, or
 * the cause of failure. */
static int follow_links(char path[PATH_MAX])
{
    for (int links = 0; links < MOST_LINKS; links++) {
        char target[PATH_MAX];
        const ssize_t length = readlink(path, target, sizeof target);
        if (length < 0) {
            return errno == EINVAL || errno == ENOENT ? 0 : errno;
        }
        const char *slash = strrchr(path, '/');
        const size_t kept = slash && target[0] != '/' ? (size_t)(slash + 1 - path) : 0;
        if (kept + (size_t)length >= PATH_MAX) {
            return ENAMETOOLONG;
        }
        memcpy(path + kept, target, (size_t)length);
        path[kept + (size_t)length] = '\0';
    }
    return ELOOP;
}

static dcs_code locate(dcs_output *output, dcs_error *error)
{
    if (output->name[0] == '\0' || strlen(output->name) >= sizeof output->path) {
        return unwritable(output, output->name[0] ? ENAMETOOLONG : ENOENT, error);
    }
    snprintf(output->path, sizeof output->path, "%s", output->name);
    const int cause = follow_links(output->path);
    if (cause != 0) {
        return unwritable(output, cause, error);
    }
    const char *slash = strrchr(output->path, '/');
    snprintf(output->folder, sizeof output->folder, "%.*s", slash ? (int)(slash - output->path) : 1,
             slash ? output->path : ".");
    snprintf(output->hidden, sizeof output->hidden, ".%.200s.", slash ? slash + 1 : output->path);
    return DCS_OK;
}

static dcs_code inspect(dcs_output *output, dcs_error *error)
{
    struct stat status;
    output->exists = stat(output->path, &status) == 0;
    if (!output->exists) {
        return errno == ENOENT ? DCS_OK : unwritable(output, errno, error);
    }
    if (!S_ISREG(status.st_mode)) {
        return DCS_REFUSE(error, "cannot write the output %s: it is %s", output->name,
                          S_ISDIR(status.st_mode) ? "a directory" : "not a regular file");
    }
    return access(output->path, W_OK) == 0 ? DCS_OK : unwritable(output, errno, error);
}

/* Whoever held the lock may have removed its file while we waited. */
static bool still_named(int descriptor, const char *path)
{
    struct stat held, named;
    return fstat(descriptor, &held) == 0 && stat(path, &named) == 0 && held.st_ino == named.st_ino;
}

/* Lustre without its flock option says the first, and NFS without its lock daemon the last. */
static bool means_no_locks(int cause)
{
    return cause == ENOSYS || cause == EOPNOTSUPP || cause == ENOLCK;
}

/* The ranks of a killed job can outlive it by a moment, so a held lock is given three seconds. */
static dcs_code take_lock(dcs_output *output, dcs_error *error)
{
    const hidden_path path = hidden(output, "lock");
    for (int attempt = 0; attempt < 60; attempt++) {
        const bool was_there = access(path.text, F_OK) == 0;
        const int lock = open(path.text, O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666);
        if (lock < 0) {
            return unwritable(output, errno, error);
        }
        const int cause = flock(lock, LOCK_EX | LOCK_NB) == 0 ? 0 : errno;
        if (cause == 0 && still_named(lock, path.text)) {
            output->lock = lock;
            output->locked = true;
            return DCS_OK;
        }
        close(lock);
        if (cause != 0 && cause != EWOULDBLOCK && cause != EINTR) {
            if (!was_there) { /* otherwise a job on a node that has locks may be holding it */
                unlink(path.text);
            }
            return means_no_locks(cause) ? DCS_OK
                                         : DCS_FAIL(error, "cannot lock the output %s: %s",
                                                    output->name, strerror(cause));
        }
        nanosleep(&(struct timespec){.tv_nsec = 50000000}, NULL);
    }
    return DCS_REFUSE(error, "the output %s is in use by another job", output->name);
}

/* What killed jobs left half written. */
static void remove_leftovers(const dcs_output *output)
{
    DIR *folder = opendir(output->folder[0] ? output->folder : "/");
    const size_t length = strlen(output->hidden);
    for (const struct dirent *entry; folder && (entry = readdir(folder));) {
        if (strncmp(entry->d_name, output->hidden, length) == 0 &&
            strncmp(entry->d_name + length, "tmp-", 4) == 0) {
            unlinkat(dirfd(folder), entry->d_name, 0);
        }
    }
    if (folder) {
        closedir(folder);
    }
}

static bool write_all(int file, const char *bytes, size_t size)
{
    while (size > 0) {
        const ssize_t written = write(file, bytes, size);
        if (written < 0 && errno != EINTR) {
            return false;
        }
        bytes += written > 0 ? written : 0;
        size -= written > 0 ? (size_t)written : 0;
    }
    return true;
}

/* Returns 0, or the cause of failure. The new file takes the old one's permissions. */
static int write_beside(const dcs_output *output, const char *path, const void *bytes, size_t size)
{
    const int file = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW | O_CLOEXEC, 0666);
    if (file < 0) {
        return errno;
    }
    struct stat old;
    if (stat(output->path, &old) == 0) {
        (void)!fchmod(file, old.st_mode & 0777); /* some file systems have no modes */
    }
    const int cause = write_all(file, bytes, size) && fsync(file) == 0 ? 0 : errno;
    return close(file) != 0 && cause == 0 ? errno : cause;
}

dcs_code dcs_output_claim(dcs_output *output, const char *name, dcs_error *error)
{
    *output = (dcs_output){.name = name};
    DCS_TRY(locate(output, error));
    DCS_TRY(take_lock(output, error));
    DCS_TRY(inspect(output, error));
    if (output->locked) {
        remove_leftovers(output);
    }
    const hidden_path probe = temporary(output);
    const int cause = write_beside(output, probe.text, "", 1);
    unlink(probe.text);
    return cause == 0 ? DCS_OK : unwritable(output, cause, error);
}

dcs_code dcs_output_replace(const dcs_output *output, const void *bytes, size_t size,
                            dcs_error *error)
{
    const hidden_path path = temporary(output);
    int cause = write_beside(output, path.text, bytes, size);
    if (cause == 0 && rename(path.text, output->path) != 0) {
        cause = errno;
    }
    if (cause != 0) {
        unlink(path.text);
        return DCS_FAIL(error, "cannot write %s: %s; what it held before is untouched",
                        output->name, strerror(cause));
    }
    const int folder = open(output->folder[0] ? output->folder : "/", O_RDONLY | O_CLOEXEC);
    if (folder >= 0) {
        (void)!fsync(folder); /* not every file system can; the file is whole either way */
        close(folder);
    }
    return DCS_OK;
}

void dcs_output_release(dcs_output *output)
{
    if (output->locked) {
        unlink(hidden(output, "lock").text);
        close(output->lock);
        output->locked = false;
    }
}
