#include "proto/base/encoding.h"

#include <iconv.h>
#include <stdint.h>
#include <string.h>

#include "proto/base/memory.h"

const char *encoding_if_wide(const char *bytes, size_t size) {
    if (size >= 4 && !bytes[0] && !bytes[1])
        return "UTF-32BE";
    if (size >= 4 && !bytes[2] && !bytes[3])
        return "UTF-32LE";
    if (size >= 2 && (!bytes[0] || !memcmp(bytes, "\xFE\xFF", 2)))
        return "UTF-16BE";
    if (size >= 2 && (!bytes[1] || !memcmp(bytes, "\xFF\xFE", 2)))
        return "UTF-16LE";
    return NULL;
}

char *encoding_to_utf8(const char *encoding, const char *bytes, size_t size, size_t *length,
                       bool *is_whole) {
    size_t room = 3 * size; // the most that a byte of a code page takes
    char *text = memory_array(room + 1, 1), *end = text, *input = (char *)bytes;
    iconv_t converter = iconv_open("UTF-8", encoding);
    bool opened = (intptr_t)converter != -1;
    *is_whole = opened && iconv(converter, &input, &size, &end, &room) != (size_t)-1;
    if (opened)
        iconv_close(converter);
    *length = (size_t)(end - text);
    return text;
}
