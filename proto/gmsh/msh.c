// Recognises a Gmsh file and walks through its sections.
#include "proto/gmsh/msh.h"

#include <jansson.h>
#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"
#include "proto/gmsh/foreign.h"
#include "proto/gmsh/msh_sections.h"

enum { LONGEST_NAME = 256, LONGEST_HEADING = 64 };

static bool starts_with(const Scanner *in, const char *text) {
    size_t length = strlen(text);
    return (size_t)(in->end - in->at) >= length && memcmp(in->at, text, length) == 0;
}

static void read_format(MshReader *reader) {
    Scanner *in = &reader->in;
    in->binary = false;
    double version = scanner_real(in);
    reader->binary = scanner_int(in) != 0;
    int width = scanner_int(in);
    reader->version = version >= 2 && version < 3 ? 2 : version == 4 ? 40 : version == 4.1 ? 41 : 0;
    if (!reader->version)
        scanner_fail(in,
                     "the mesh is in Gmsh's format %g; save it in format 4.1 or 2.2 (-format "
                     "msh41)",
                     version);
    if (!reader->binary)
        return;
    if (width != 8 && (width != 4 || reader->version != 41))
        scanner_fail_expecting(in, "a data size of 8");
    in->size_width = width == 4 ? 4 : 8;
    scanner_line(in);
    in->binary = true;
    int one = scanner_int(in);
    in->swapped = one == 1 << 24;
    if (one != 1 && !in->swapped)
        scanner_fail_expecting(in, "the binary number 1");
}

// Names go into JSON, so one that is not UTF-8 is taken to be Latin-1.
static char *name_as_utf8(Span name) {
    json_t *valid = json_stringn(name.start, name.length);
    char *text = memory_array(2 * name.length + 1, 1), *out = text;
    for (size_t i = 0; i < name.length; i++) {
        unsigned char byte = (unsigned char)name.start[i];
        if (byte < 0x80 || valid) {
            *out++ = (char)(byte < ' ' ? ' ' : byte);
        } else {
            *out++ = (char)(0xc0 | byte >> 6);
            *out++ = (char)(0x80 | (byte & 0x3f));
        }
    }
    json_decref(valid);
    return text;
}

static void read_names(MshReader *reader) {
    Scanner *in = &reader->in;
    MshFile *file = reader->file;
    in->binary = false;
    for (size_t left = scanner_bound(in, scanner_size(in), 3); left && !in->failed; left--) {
        int dimension = scanner_int(in), tag = abs(scanner_int(in));
        Span name = scanner_line(in);
        if (name.length >= 2 && name.start[0] == '"' && name.start[name.length - 1] == '"')
            name = (Span){name.start + 1, name.length - 2};
        if (name.length > LONGEST_NAME)
            scanner_fail(in, "the name of physical group %d is over %d bytes long; shorten it", tag,
                         LONGEST_NAME);
        else if (dimension >= 1 && dimension <= 3 && name.length > 0) {
            file->names = msh_grow(file->names, file->name_count, sizeof *file->names);
            file->names[file->name_count++] = (MshName){dimension, tag, name_as_utf8(name)};
        }
    }
}

typedef enum { FORMAT, NAMES, ENTITIES, PARTITIONS, NODES, ELEMENTS } Content;

typedef struct {
    const char *heading;
    Content content;
    void (*read_2)(MshReader *), (*read_4)(MshReader *);
} Section;

static const Section SECTIONS[] = {
    {"$MeshFormat", FORMAT, read_format, read_format},
    {"$PhysicalNames", NAMES, read_names, read_names},
    {"$Entities", ENTITIES, NULL, msh4_read_entities},
    {"$PartitionedEntities", PARTITIONS, NULL, msh4_read_partitioned_entities},
    {"$Nodes", NODES, msh2_read_nodes, msh4_read_nodes},
    {"$ParametricNodes", NODES, msh2_read_parametric_nodes, NULL},
    {"$Elements", ELEMENTS, msh2_read_elements, msh4_read_elements},
};

// False if the section is of no use to us. Data appended to a mesh repeats the format.
static bool read_section(MshReader *reader, Span heading, unsigned *seen) {
    for (size_t i = 0; i < sizeof SECTIONS / sizeof *SECTIONS; i++) {
        const Section *section = &SECTIONS[i];
        void (*read)(MshReader *) = reader->version == 2 ? section->read_2 : section->read_4;
        bool repeated = *seen >> section->content & 1;
        if (!read || !span_is(heading, section->heading) ||
            (section->content == FORMAT ? repeated : !reader->version))
            continue;
        *seen |= 1U << section->content;
        reader->in.binary = reader->binary;
        if (repeated)
            scanner_fail(&reader->in, "the mesh file has two %s sections; save one mesh in it",
                         section->heading);
        else
            read(reader);
        return true;
    }
    return false;
}

static void close_section(Scanner *in, Span heading, bool skip_content) {
    char *closing = memory_format("$End%.*s", (int)heading.length - 1, heading.start + 1);
    if (skip_content) {
        const char *found = memmem(in->at, (size_t)(in->end - in->at), closing, strlen(closing));
        in->at = found ? found : in->end;
    }
    if (scanner_has_more(in) && starts_with(in, closing))
        scanner_line(in);
    else // the heading is not quoted unless it is one of ours, and so known to be text
        scanner_fail_expecting(in, skip_content ? "the end of a section" : closing);
    free(closing);
}

bool msh_read(const char *bytes, size_t size, const char *path, MshFile *file,
              Diagnostics *faults) {
    MshReader reader = {.in = {.start = bytes, .at = bytes, .end = bytes + size, .faults = faults},
                        .file = file,
                        .path = path,
                        .memberships_left = size};
    Scanner *in = &reader.in;
    if (starts_with(in, "\xef\xbb\xbf"))
        in->at += 3;
    scanner_has_more(in);
    if (!starts_with(in, "$MeshFormat") && !starts_with(in, "$Comment")) {
        char *advice = foreign_advice(in->at, (size_t)(in->end - in->at), path);
        scanner_fail(in, "%s", advice);
        free(advice);
    }
    unsigned seen = 0;
    while (scanner_has_more(in)) {
        Span heading = scanner_line(in);
        // Like Gmsh, pass over any text between sections.
        if (heading.start[0] == '$' && heading.length <= LONGEST_HEADING)
            close_section(in, heading, !read_section(&reader, heading, &seen));
    }
    if (!(seen >> ELEMENTS & 1))
        scanner_fail(in, "the mesh file has no $Elements section: it is cut off, or was saved "
                         "before meshing; run gmsh -2 or -3 and save it again");
    if (reader.quadrilateral_type)
        msh_refuse_type(&reader, reader.quadrilateral_type);
    free(reader.labels);
    return !in->failed;
}

void msh_clear(MshFile *file) {
    for (size_t i = 0; i < file->name_count; i++)
        free(file->names[i].text);
    free(file->names);
    free(file->runs);
    free(file->nodes);
    for (int dimension = 1; dimension <= MAX_DIMENSION; dimension++)
        free(file->elements[dimension].nodes);
    *file = (MshFile){0};
}
