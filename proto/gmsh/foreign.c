#include "proto/gmsh/foreign.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"

enum { SNIFFED_BYTES = 4096 };

typedef struct {
    const char *start;  // what the file begins with
    const char *within; // and holds among its first bytes
    const char *verdict;
    const char *placeholder; // for the converter's input; NULL if it is of no use
    const char *more;
} Format;

#define OTHER "this is not a Gmsh mesh but one in "
#define TAGS_TOO "; if another file holds the tags of the boundaries, list it after the first"
#define ANSYS                                                                                      \
    "", OTHER "ANSYS Fluent's format", "FILE.msh",                                                 \
        "; meshio writes this format to a .msh file unless it is given file_format=\"gmsh22\""
#define UTF_16 "", "the mesh file is in UTF-16; save it as UTF-8, or again from Gmsh", NULL, ""
#define GEO(word)                                                                                  \
    {                                                                                              \
        "", word,                                                                                  \
            "this is a Gmsh geometry script (.geo), not a mesh; run gmsh -2 FILE.geo, or -3 for "  \
            "a volume, and give the .msh file that it writes",                                     \
            NULL, ""                                                                               \
    }

static const Format FORMATS[] = {
    {"\x1f\x8b", "", "the mesh file is compressed with gzip", "FILE.gz", ""},
    {"PK\x03\x04", "", "the mesh file is a compressed zip archive", "FILE.zip", ""},
    {"BZh", "", "the mesh file is compressed with bzip2", "FILE.bz2", ""},
    {"\xfd\x37zXZ", "", "the mesh file is compressed with xz", "FILE.xz", ""},
    {"\xff\xfe", UTF_16},
    {"\xfe\xff", UTF_16},
    {"$NOD", "", "the mesh is in Gmsh's format 1; save it in format 4.1 or 2.2 (-format msh41)",
     NULL, ""},
    {"version https://git-lfs", "",
     "the mesh file is a Git LFS pointer; fetch the mesh with git lfs pull", NULL, ""},
    {"(0 ", ANSYS},
    {"(1 ", ANSYS},
    {"(2 ", ANSYS},
    {"(10 ", ANSYS},
    {"# vtk", "", OTHER "VTK's format", "FILE.vtk", ""},
    {"<", "<VTKFile type=\"PolyData",
     "this is a surface (.vtp), not a mesh of a volume; if it is from SimVascular, "
     "give the whole folder to the converter: rubato-convert mesh-complete -o mesh.msh",
     NULL, ""},
    {"<", "<VTKFile", OTHER "VTK's XML format (VTU)", "FILE.vtu",
     "; if it is from SimVascular, convert its whole mesh-complete folder, which names the faces"},
    {"<", "<Xdmf", OTHER "the XML format XDMF", "FILE.xdmf", TAGS_TOO},
    {"<", "<dolfin", OTHER "DOLFIN's XML format", "FILE.xml", TAGS_TOO},
    {"<", "", OTHER "an XML format", "FILE", ""},
    {"\x89HDF", "", OTHER "an HDF5 format, such as MED", "FILE",
     "; for XDMF, name the .xdmf file instead"},
    {"solid", "",
     "this is a surface in the STL format, not a Gmsh mesh; fill it with tetrahedra, as Gmsh's "
     "tutorial t13 shows, and give the .msh file",
     NULL, ""},
    {"MeshVersionFormatted", "", OTHER "Medit's format", "FILE.mesh", ""},
    {"*Heading", "", OTHER "Abaqus's format", "FILE.inp", ""},
    {"*HEADING", "", OTHER "Abaqus's format", "FILE.inp", ""},
    {"", "ustar", "the mesh file is a tar archive", "FILE.tar", ""},
    GEO("Point("),
    GEO("Point ("),
    GEO("SetFactory"),
    GEO("Physical "),
    GEO("Line("),
    GEO("Merge \""),
    GEO("Rectangle("),
    GEO("Include \""),
    {"", "",
     "this is not a Gmsh mesh, which starts with $MeshFormat; give a .msh file in format 4.1 or "
     "2.2 "
     "(from a .geo file: gmsh -2 FILE.geo); if it is another program's mesh",
     "FILE", ""},
};

static bool matches(const Format *format, const char *bytes, size_t size) {
    size_t length = strlen(format->start);
    return size >= length && memcmp(bytes, format->start, length) == 0 &&
           memmem(bytes, size < SNIFFED_BYTES ? size : SNIFFED_BYTES, format->within,
                  strlen(format->within));
}

// As a shell would have it typed.
static char *quoted(const char *path) {
    static const char PLAIN[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+./";
    bool plain = path[strspn(path, PLAIN)] == '\0';
    char *text = memory_array(4 * strlen(path) + 5, 1), *out = stpcpy(text, plain ? "" : "'");
    out = stpcpy(out, *path == '-' ? "./" : "");
    for (const char *c = path; *c; c++)
        out = stpcpy(out, *c == '\'' ? "'\\''" : (char[]){*c, '\0'});
    stpcpy(out, plain ? "" : "'");
    return text;
}

char *foreign_command(const char *path, const char *placeholder) {
    char *input = quoted(path ? path : placeholder);
    char *command =
        memory_format("run `rubato-convert %s -o converted.msh` and give that file", input);
    free(input);
    return command;
}

char *foreign_advice(const char *bytes, size_t size, const char *path) {
    if (size == 0)
        return memory_text("the mesh file is empty; give a .msh file saved by Gmsh");
    const Format *format = FORMATS;
    while (!matches(format, bytes, size))
        format++;
    if (!format->placeholder)
        return memory_text(format->verdict);
    char *command = foreign_command(path, format->placeholder);
    char *advice = memory_format("%s: %s%s", format->verdict, command, format->more);
    free(command);
    return advice;
}
