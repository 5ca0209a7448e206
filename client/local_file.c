#include "client/local_file.h"

#include <errno.h>
#include <iconv.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "client/terminal.h"
#include "proto/base/file.h"
#include "proto/job/folder.h"
#include "proto/job/json_text.h"

char *local_file_read(const char *path, size_t limit, size_t *size) {
    char *bytes = file_read(path, limit, size);
    if (!bytes && errno == EFBIG)
        fail(JOB_EXIT_BAD_INPUT, "%s is larger than the limit of %zu MiB", path, limit >> 20);
    if (!bytes)
        fail(JOB_EXIT_BAD_INPUT, "cannot read %s: %m", path);
    return bytes;
}

// Spreadsheets save UTF-8, UTF-16 with a byte-order mark, or a code page, which only titles show.
json_t *local_file_text(const char *path) {
    size_t size = 0;
    char *bytes = local_file_read(path, SPEC_FILE_LIMIT, &size);
    if (strncmp(bytes, "\xff\xfe", 2) == 0 || strncmp(bytes, "\xfe\xff", 2) == 0) {
        size_t room = 2 * size;
        char *decoded = memory_array(room + 1, 1), *from = bytes, *to = decoded;
        iconv_t decoder = iconv_open("UTF-8", "UTF-16");
        if ((intptr_t)decoder == -1 || iconv(decoder, &from, &size, &to, &room) == (size_t)-1)
            fail(JOB_EXIT_BAD_INPUT, "%s is damaged UTF-16; save it again", path);
        iconv_close(decoder);
        free(bytes);
        bytes = decoded;
        size = (size_t)(to - decoded);
    }
    if (strlen(bytes) != size)
        fail(JOB_EXIT_BAD_INPUT, "%s is not text; save the waveform as CSV", path);
    json_t *text = json_string_lossy(bytes);
    free(bytes);
    return text;
}
