// From the bytes of a file or request to JSON, whichever Unicode encoding they are in.
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "proto/base/encoding.h"
#include "proto/spec/spec.h"

static const char BYTE_ORDER_MARK[] = "\xEF\xBB\xBF";

static bool follows_comma(const char *text, int position) {
    while (position > 0 && isspace((unsigned char)text[position - 1]))
        position--;
    return position > 0 && text[position - 1] == ',';
}

// The cause of a common slip, for which jansson's own words are little help; else NULL.
static const char *plain_cause(const char *text, const json_error_t *error) {
    enum json_error_code code = json_error_code(error);
    if (code == json_error_invalid_utf8)
        return "this is not UTF-8; save the file as UTF-8";
    if (code == json_error_null_character || code == json_error_null_byte_in_key)
        return "this string holds \\u0000; if it is the text of a UTF-16 file, save that as UTF-8";
    if (code != json_error_invalid_syntax || error->position < 1)
        return NULL;
    int last = error->position - 1;
    if (strstr(error->text, "near '/'") || strstr(error->text, "near '#'"))
        return "JSON has no comments; notes can go in `description`";
    if ((text[last] == '}' || text[last] == ']') && follows_comma(text, last))
        return "JSON allows no comma before this closing bracket";
    return NULL;
}

static json_t *load_utf8(const char *text, size_t size, json_error_t *error) {
    size_t mark = strlen(BYTE_ORDER_MARK), flags = JSON_REJECT_DUPLICATES | JSON_DECODE_ANY;
    for (; size >= mark && !memcmp(text, BYTE_ORDER_MARK, mark); size -= mark)
        text += mark;
    json_t *json = json_loadb(size ? text : "", size, flags, error);
    if (!json && json_error_code(error) == json_error_numeric_overflow)
        json = json_loadb(text, size, flags | JSON_DECODE_INT_AS_REAL, error);
    const char *cause = json ? NULL : plain_cause(text, error);
    if (cause)
        snprintf(error->text, sizeof error->text, "%s", cause);
    // jansson quotes the input near the fault, and may cut a character in two.
    for (char *c = error->text; !json && *c; c++)
        if ((unsigned char)*c > '~' || *c < ' ')
            *c = '?';
    return json;
}

static void report_bad_character(const char *text, const char *end, const char *encoding,
                                 json_error_t *error) {
    *error = (json_error_t){.line = 1, .column = 1, .position = (int)(end - text)};
    for (; text < end; text++) {
        error->line += *text == '\n';
        error->column = *text == '\n' ? 1 : error->column + 1;
    }
    snprintf(error->text, sizeof error->text, "this starts as %s but is not; save it as UTF-8",
             encoding);
}

json_t *spec_decode(const char *bytes, size_t size, json_error_t *error) {
    json_error_t unwanted;
    error = error ? error : &unwanted;
    const char *encoding = encoding_if_wide(bytes, size);
    if (!encoding)
        return load_utf8(bytes, size, error);

    size_t length;
    bool is_whole;
    char *text = encoding_to_utf8(encoding, bytes, size, &length, &is_whole);
    json_t *json = is_whole ? load_utf8(text, length, error) : NULL;
    if (!is_whole)
        report_bad_character(text, text + length, encoding, error);
    free(text);
    return json;
}
