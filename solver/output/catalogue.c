// The walls' names come as JSON. Nothing else here is a user's text, so nothing needs escaping.
#include "solver/output/catalogue.h"

#include <inttypes.h>
#include <stdlib.h>

#include "proto/job/folder.h"
#include "proto/job/json_text.h"
#include "proto/mesh/mesh.h"
#include "solver/output/text.h"

#define XDMF_HEAD "<?xml version=\"1.0\"?>\n<Xdmf Version=\"3.0\">\n<Domain>\n"
#define XDMF_FOOT "</Domain>\n</Xdmf>\n"

typedef struct {
    const char *name;
    bool integer;
    int rows, columns;
    int64_t offset;
} Array;

enum { POINTS, CELLS, SOLID, MESH_ARRAY_COUNT };

static Array mesh_array(const Catalogue *catalogue, int which) {
    const WholeMesh *mesh = &catalogue->domain->whole;
    const Simplex *simplex = mesh_simplex(catalogue->domain->mesh);
    const Array arrays[MESH_ARRAY_COUNT] = {
        [POINTS] = {"points", false, mesh->node_count, simplex->dimension, catalogue->mesh.points},
        [CELLS] = {"cells", true, mesh->cell_count, simplex->node_count, catalogue->mesh.cells},
        [SOLID] = {"solid", true, mesh->cell_count, 1, catalogue->mesh.solid},
    };
    return arrays[which];
}

static Array nodal_array(const Catalogue *catalogue, int index, int which) {
    return (Array){catalogue->arrays[which].name, false, catalogue->domain->whole.node_count,
                   catalogue->arrays[which].columns, catalogue->entries[index].offsets[which]};
}

static Array average_array(const Catalogue *catalogue, int which) {
    return (Array){mean_array(which).name, false, catalogue->domain->whole.node_count,
                   mean_array(which).columns, catalogue->average.offsets[which]};
}

static void xdmf_item(FILE *out, const char *file, Array array) {
    fprintf(out, "<DataItem Format=\"HDF\" DataType=\"%s\" Precision=\"%d\" Dimensions=\"%d",
            array.integer ? "Int" : "Float", array.integer ? 4 : 8, array.rows);
    if (array.columns > 1)
        fprintf(out, " %d", array.columns);
    fprintf(out, "\">%s:/%s</DataItem>", file, array.name);
}

static void xdmf_attribute(FILE *out, const char *file, const char *center, Array array) {
    fprintf(out, "   <Attribute Name=\"%s\" AttributeType=\"%s\" Center=\"%s\">", array.name,
            array.columns > 1 ? "Vector" : "Scalar", center);
    xdmf_item(out, file, array);
    fputs("</Attribute>\n", out);
}

static void xdmf_mesh(FILE *out, const Catalogue *catalogue) {
    bool flat = mesh_simplex(catalogue->domain->mesh)->dimension == 2;
    fprintf(out, "   <Topology TopologyType=\"%s\" NumberOfElements=\"%d\">",
            flat ? "Triangle_6" : "Tetrahedron_10", catalogue->domain->whole.cell_count);
    xdmf_item(out, JOB_SNAPSHOT_MESH, mesh_array(catalogue, CELLS));
    fprintf(out, "</Topology>\n   <Geometry GeometryType=\"%s\">", flat ? "XY" : "XYZ");
    xdmf_item(out, JOB_SNAPSHOT_MESH, mesh_array(catalogue, POINTS));
    fputs("</Geometry>\n", out);
}

static void xdmf_snapshot(FILE *out, const Catalogue *catalogue, int index) {
    char file[32], t[JSON_NUMBER_SIZE];
    snprintf(file, sizeof file, JOB_SNAPSHOT_FORMAT, index);
    fprintf(out, "  <Grid Name=\"solution\" GridType=\"Uniform\">\n   <Time Value=\"%s\"/>\n",
            json_text_number(t, catalogue->entries[index].t));
    xdmf_mesh(out, catalogue);
    for (int f = 0; f < MAX_SNAPSHOT_ARRAYS; f++)
        if (catalogue->entries[index].offsets[f])
            xdmf_attribute(out, file, "Node", nodal_array(catalogue, index, f));
    if (catalogue->has_solid)
        xdmf_attribute(out, JOB_SNAPSHOT_MESH, "Cell", mesh_array(catalogue, SOLID));
    fputs("  </Grid>\n", out);
}

static void print_xdmf(FILE *out, const Catalogue *catalogue) {
    fputs(XDMF_HEAD
          " <Grid Name=\"solution\" GridType=\"Collection\" CollectionType=\"Temporal\">\n",
          out);
    bool empty = true;
    for (int i = 0; i < catalogue->entry_count; i++)
        if (!catalogue->entries[i].missing) {
            xdmf_snapshot(out, catalogue, i);
            empty = false;
        }
    fputs(" </Grid>\n", out);
    // meshio needs a mesh somewhere. Beside snapshots, ParaView would draw it over their fields.
    if (empty) {
        fputs(" <Grid Name=\"mesh\" GridType=\"Uniform\">\n", out);
        xdmf_mesh(out, catalogue);
        fputs(" </Grid>\n", out);
    }
    fputs(XDMF_FOOT, out);
}

static void print_average_xdmf(FILE *out, const Catalogue *catalogue) {
    fputs(XDMF_HEAD "  <Grid Name=\"average\" GridType=\"Uniform\">\n", out);
    xdmf_mesh(out, catalogue);
    for (int which = 0; which < MEAN_ARRAY_COUNT; which++)
        if (catalogue->average.offsets[which])
            xdmf_attribute(out, JOB_AVERAGE, "Node", average_array(catalogue, which));
    if (catalogue->has_solid)
        xdmf_attribute(out, JOB_SNAPSHOT_MESH, "Cell", mesh_array(catalogue, SOLID));
    fputs("  </Grid>\n" XDMF_FOOT, out);
}

static void index_array(FILE *out, bool first, Array array) {
    fprintf(out, "%s\"%s\":{\"offset\":%" PRId64 ",\"type\":\"%s\",\"shape\":[%d", first ? "" : ",",
            array.name, array.offset, array.integer ? "int32" : "float64", array.rows);
    if (array.columns > 1)
        fprintf(out, ",%d", array.columns);
    fputs("]}", out);
}

static void index_walls(FILE *out, const Catalogue *catalogue) {
    const WallListing *walls = &catalogue->walls;
    int width = mesh_simplex(catalogue->domain->mesh)->side->node_count;
    fprintf(out, "\"walls\":{\"names\":%s,\"file\":\"" JOB_WALL_SIDES "\",\"arrays\":{",
            walls->names);
    index_array(out, true, (Array){"sides", true, walls->side_count, width, walls->sides});
    index_array(out, false, (Array){"boundary", true, walls->side_count, 1, walls->boundary});
    fputs("}},\n", out);
}

static void index_average(FILE *out, const Catalogue *catalogue) {
    char from[JSON_NUMBER_SIZE], to[JSON_NUMBER_SIZE];
    fprintf(out, "\"average\":{\"from\":%s,\"to\":%s,\"file\":\"" JOB_AVERAGE "\",\"arrays\":{",
            json_text_number(from, catalogue->average.window.from),
            json_text_number(to, catalogue->average.window.to));
    for (int which = 0; which < MEAN_ARRAY_COUNT; which++)
        if (catalogue->average.offsets[which])
            index_array(out, which == 0, average_array(catalogue, which));
    fputs("}},\n", out);
}

static void print_index(FILE *out, const Catalogue *catalogue) {
    fprintf(out, "{\"format\":%d,\n\"mesh\":{\"file\":\"" JOB_SNAPSHOT_MESH "\",\"arrays\":{",
            JOB_FORMAT);
    for (int which = 0; which < MESH_ARRAY_COUNT; which++)
        index_array(out, which == 0, mesh_array(catalogue, which));
    fputs("}},\n", out);
    if (catalogue->walls.names)
        index_walls(out, catalogue);
    if (catalogue->average.offsets[0])
        index_average(out, catalogue);
    fputs("\"snapshots\":[", out);
    const char *separator = "";
    for (int i = 0; i < catalogue->entry_count; i++) {
        if (catalogue->entries[i].missing)
            continue;
        char t[JSON_NUMBER_SIZE];
        fprintf(out, "%s\n{\"index\":%d,\"t\":%s,\"file\":\"" JOB_SNAPSHOT_FORMAT "\",\"arrays\":{",
                separator, i, json_text_number(t, catalogue->entries[i].t), i);
        for (int f = 0; f < MAX_SNAPSHOT_ARRAYS; f++)
            if (catalogue->entries[i].offsets[f])
                index_array(out, f == 0, nodal_array(catalogue, i, f));
        fputs("}}", out);
        separator = ",";
    }
    fputs("]}\n", out);
}

static void publish(const Catalogue *catalogue, Folder *folder, const char *name,
                    void (*print)(FILE *, const Catalogue *)) {
    if (!folder_writable(folder))
        return;
    Text text;
    text_begin(&text);
    print(text.out, catalogue);
    text_end(&text, folder_publish, folder, name);
}

void catalogue_publish(const Catalogue *catalogue, Folder *folder) {
    publish(catalogue, folder, JOB_XDMF, print_xdmf);
    publish(catalogue, folder, JOB_SNAPSHOT_INDEX, print_index);
}

void catalogue_publish_average(const Catalogue *catalogue, Folder *folder) {
    publish(catalogue, folder, JOB_AVERAGE_XDMF, print_average_xdmf);
    folder_sync(folder, JOB_AVERAGE_XDMF);
}
