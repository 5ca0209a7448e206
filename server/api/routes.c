// Every address that the daemon answers.
#include "proto/mesh/mesh.h"
#include "server/api/handlers.h"

enum {
    SPEC_BYTES = 16 << 20,
    SETTINGS_BYTES = 1 << 20,
    TOKEN_BYTES = 4 << 10,
    ROWS_BYTES = 16 << 20
};

#define JOB API_PREFIX "/jobs/*"
#define STUDY API_PREFIX "/studies/*"

const Route api_routes[] = {
    {"GET", API_PREFIX "/jobs", .handle = jobs_list,
     .query = "state, owner, tag, study, id_prefix, limit, cursor"},
    {"POST", API_PREFIX "/jobs", .handle = submit_job, .query = "dry_run",
     .body_limit = SPEC_BYTES},
    {"GET", JOB, .handle = jobs_show},
    {"DELETE", JOB, .handle = delete_job},
    {"POST", JOB "/cancel", .handle = cancel_job},
    {"POST", JOB "/resume", .handle = resume_job, .query = "end", .body_limit = SETTINGS_BYTES},
    {"GET", JOB "/events", .handle = events_stream, .query = "after, follow"},
    {"GET", JOB "/steps.csv", .handle = files_send_steps},
    {"GET", JOB "/files", .handle = files_list},
    {"GET", JOB "/files/*", .handle = files_send},
    {"POST", JOB "/files/*/rows", .handle = rows_send, .query = "offset, width",
     .body_limit = ROWS_BYTES},
    {"GET", JOB "/results.tar", .handle = archive_send},
    {"GET", API_PREFIX "/studies", .handle = studies_list,
     .query = "owner, id_prefix, limit, cursor"},
    {"POST", API_PREFIX "/studies", .handle = submit_study, .query = "dry_run",
     .body_limit = SPEC_BYTES},
    {"GET", STUDY, .handle = studies_show},
    {"DELETE", STUDY, .handle = delete_study},
    {"POST", STUDY "/cancel", .handle = cancel_study},
    {"POST", STUDY "/resume", .handle = resume_study, .query = "end", .body_limit = SETTINGS_BYTES},
    {"GET", STUDY "/table.csv", .handle = studies_send_table},
    {"POST", API_PREFIX "/previews/mesh", .handle = preview_mesh, .body_limit = SPEC_BYTES},
    {"POST", API_PREFIX "/previews/inputs", .handle = preview_inputs, .body_limit = SPEC_BYTES},
    {"GET", API_PREFIX "/meshes", .handle = meshes_list},
    {"POST", API_PREFIX "/meshes", .handle = meshes_upload, .body_limit = MESH_FILE_LIMIT},
    {"GET", API_PREFIX "/meshes/*", .handle = meshes_show},
    {"DELETE", API_PREFIX "/meshes/*", .handle = meshes_delete},
    {"GET", API_PREFIX "/meshes/*/drawing", .handle = meshes_draw},
    {"POST", API_PREFIX "/users/*/cancel", .handle = cancel_users_jobs},
    {"GET", API_PREFIX "/usage", .handle = usage_show},
    {"GET", API_PREFIX "/session", .handle = session_show, .audience = FOR_ANYONE},
    {"POST", API_PREFIX "/session", .handle = session_open, .audience = FOR_ANYONE,
     .body_limit = TOKEN_BYTES},
    {"DELETE", API_PREFIX "/session", .handle = session_close, .audience = FOR_ANYONE},
    {"GET", API_PREFIX "/cases", .handle = site_cases},
    {"GET", API_PREFIX "/openapi.json", .handle = site_openapi},
    {"GET", API_PREFIX "/spec.schema.json", .handle = site_spec_schema},
    {"GET", API_PREFIX "/events.schema.json", .handle = site_event_schema},
    {"GET", "/metrics", .handle = metrics_show},
    {"GET", "/healthz", .handle = site_health, .audience = FOR_ANYONE},
    {"GET", "/", .handle = site_page, .audience = FOR_ANYONE},
    {"GET", "/app.js", .handle = site_script, .audience = FOR_ANYONE},
    {"GET", "/space.js", .handle = site_space_script, .audience = FOR_ANYONE},
    {"GET", "/app.css", .handle = site_style, .audience = FOR_ANYONE},
    {"GET", "/favicon.svg", .handle = site_icon, .audience = FOR_ANYONE},
    {0},
};
