// What is built into the daemon: the dashboard, the cases and the API's descriptions.
#include "proto/base/embed.h"
#include "proto/base/version.h"
#include "proto/spec/spec.h"
#include "server/api/handlers.h"
#include "server/api/jobs.h"
#include "server/http/reply.h"

// The assembler finds the dashboard's files in the build folder; see server/module.mk.
EMBED_FILE(page, "index.html");
EMBED_FILE(script, "app.js");
EMBED_FILE(space_script, "space.js");
EMBED_FILE(style, "app.css");
EMBED_FILE(icon, "favicon.svg");
EMBED_FILE(openapi, "proto/openapi.json");
EMBED_FILE(spec_schema, "proto/spec.schema.json");
EMBED_FILE(event_schema, "proto/events.schema.json");

void site_page(Request *request) {
    reply_constant(request, "text/html; charset=utf-8", page, page_end);
}

void site_script(Request *request) {
    reply_constant(request, "text/javascript; charset=utf-8", script, script_end);
}

void site_space_script(Request *request) {
    reply_constant(request, "text/javascript; charset=utf-8", space_script, space_script_end);
}

void site_style(Request *request) {
    reply_constant(request, "text/css; charset=utf-8", style, style_end);
}

void site_icon(Request *request) {
    reply_constant(request, "image/svg+xml", icon, icon_end);
}

void site_openapi(Request *request) {
    reply_constant(request, TYPE_JSON, openapi, openapi_end);
}

void site_spec_schema(Request *request) {
    reply_constant(request, TYPE_JSON, spec_schema, spec_schema_end);
}

void site_event_schema(Request *request) {
    reply_constant(request, TYPE_JSON, event_schema, event_schema_end);
}

void site_cases(Request *request) {
    reply_json(request, MHD_HTTP_OK, spec_cases());
}

// A held queue is no reason to restart the daemon, which is what a bad status would ask for.
void site_health(Request *request) {
    QueueFigures queue = queue_figures(((Api *)request->application)->queue);
    reply_json(request, MHD_HTTP_OK,
               json_pack("{ss ss so}", "status", "ok", "version", RUBATO_VERSION, "queue_held",
                         jobs_describe_delay(&queue.hold)));
}
