#include "client/local_file.h"

#include <errno.h>

#include "client/terminal.h"
#include "proto/base/file.h"
#include "proto/job/folder.h"
#include "proto/spec/waveform_file.h"

char *local_file_read(const char *path, size_t limit, size_t *size) {
    char *bytes = file_read(path, limit, size);
    if (!bytes && errno == EFBIG)
        fail(JOB_EXIT_BAD_INPUT, "%s is larger than the limit of %zu MiB", path, limit >> 20);
    if (!bytes)
        fail(JOB_EXIT_BAD_INPUT, "cannot read %s: %m", path);
    return bytes;
}

json_t *local_file_text(const char *path) {
    char *fault = NULL;
    json_t *text = waveform_file_text(path, &fault);
    if (!text)
        fail(JOB_EXIT_BAD_INPUT, "%s", fault);
    return text;
}
