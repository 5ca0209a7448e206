// Recognises a Gmsh file and walks through its sections.
#include "proto/mesh/msh.h"

#include <jansson.h>
#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"
#include "proto/mesh/msh_sections.h"

enum { LONGEST_NAME = 256, LONGEST_HEADING = 64, SNIFFED_BYTES = 4096 };

static bool starts_with(const Scanner *in, const char *text) {
    size_t length = strlen(text);
    return (size_t)(in->end - in->at) >= length && memcmp(in->at, text, length) == 0;
}

static bool looks_like_geo(const Scanner *in) {
    static const char *const words[] = {"Point(", "Point (",  "SetFactory", "Physical ",
                                        "Line(",  "Merge \"", "Rectangle(", "Include \""};
    size_t size = (size_t)(in->end - in->at);
    for (size_t i = 0; i < sizeof words / sizeof *words; i++)
        if (memmem(in->at, size < SNIFFED_BYTES ? size : SNIFFED_BYTES, words[i], strlen(words[i])))
            return true;
    return false;
}

#define CONVERT                                                                                    \
    "; convert it with meshio.write(FILE, mesh, file_format=\"gmsh22\"), or open it "              \
    "in Gmsh and export it as .msh"

static const char *advice_on_other_format(const Scanner *in) {
    static const char ANSYS[] =
        "this is not a Gmsh mesh but one in ANSYS Fluent's format, which meshio writes to a "
        ".msh file by default; write it with "
        "meshio.write(FILE, mesh, file_format=\"gmsh22\")";
    static const struct {
        const char *start, *advice;
    } formats[] = {
        {"(0 ", ANSYS},
        {"(1 ", ANSYS},
        {"(2 ", ANSYS},
        {"(10 ", ANSYS},
        {"# vtk", "this is not a Gmsh mesh but one in VTK's format" CONVERT},
        {"<", "this is not a Gmsh mesh but one in an XML format, such as VTU or XDMF" CONVERT},
        {"\x89HDF",
         "this is not a Gmsh mesh but one in an HDF5 format, such as MED or XDMF" CONVERT},
        {"solid", "this is not a Gmsh mesh but one in the STL format" CONVERT},
        {"MeshVersionFormatted", "this is not a Gmsh mesh but one in Medit's format" CONVERT},
        {"*Heading", "this is not a Gmsh mesh but one in Abaqus's format" CONVERT},
        {"*HEADING", "this is not a Gmsh mesh but one in Abaqus's format" CONVERT},
    };
    for (size_t i = 0; i < sizeof formats / sizeof *formats; i++)
        if (starts_with(in, formats[i].start))
            return formats[i].advice;
    return NULL;
}

static const char *advice_on_foreign_file(const Scanner *in) {
    if (in->at == in->end)
        return "the mesh file is empty; give a .msh file saved by Gmsh";
    if (starts_with(in, "\x1f\x8b") || starts_with(in, "PK\x03\x04"))
        return "the mesh file is compressed; unpack it and give the .msh file";
    if (starts_with(in, "\xff\xfe") || starts_with(in, "\xfe\xff"))
        return "the mesh file is in UTF-16; save it as UTF-8, or again from Gmsh";
    if (starts_with(in, "$NOD"))
        return "the mesh is in Gmsh's format 1; save it in format 4.1 or 2.2 (-format msh41)";
    if (starts_with(in, "version https://git-lfs"))
        return "the mesh file is a Git LFS pointer; fetch the mesh with git lfs pull";
    if (advice_on_other_format(in))
        return advice_on_other_format(in);
    if (looks_like_geo(in))
        return "this is a Gmsh geometry script (.geo), not a mesh; run gmsh -2 FILE.geo and give "
               "the .msh file that it writes";
    return "this is not a Gmsh mesh, which starts with $MeshFormat; give a .msh file in format "
           "4.1 or 2.2 (from a .geo file: gmsh -2 FILE.geo)";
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
        else if ((dimension == 1 || dimension == 2) && name.length > 0) {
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

bool msh_read(const char *bytes, size_t size, MshFile *file, Diagnostics *faults) {
    MshReader reader = {.in = {.start = bytes, .at = bytes, .end = bytes + size, .faults = faults},
                        .file = file,
                        .memberships_left = size};
    Scanner *in = &reader.in;
    if (starts_with(in, "\xef\xbb\xbf"))
        in->at += 3;
    scanner_has_more(in);
    if (!starts_with(in, "$MeshFormat") && !starts_with(in, "$Comment"))
        scanner_fail(in, "%s", advice_on_foreign_file(in));
    unsigned seen = 0;
    while (scanner_has_more(in)) {
        Span heading = scanner_line(in);
        // Like Gmsh, pass over any text between sections.
        if (heading.start[0] == '$' && heading.length <= LONGEST_HEADING)
            close_section(in, heading, !read_section(&reader, heading, &seen));
    }
    if (!(seen >> ELEMENTS & 1))
        scanner_fail(in, "the mesh file has no $Elements section: it is cut off, or was saved "
                         "before meshing; run gmsh -2 and save it again");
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
    free(file->lines.items);
    free(file->triangles.items);
    *file = (MshFile){0};
}
