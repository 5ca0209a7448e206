// What routes.c leads to, by file.
#pragma once

#include "server/api/api.h"

Handler jobs_list, jobs_show;
Handler submit_job;
Handler cancel_job, cancel_users_jobs;
Handler resume_job;
Handler delete_job;
Handler events_stream;
Handler files_list, files_send, files_send_steps;
Handler archive_send;
Handler meshes_upload, meshes_list, meshes_show, meshes_draw, meshes_delete;
Handler session_show, session_open, session_close;
Handler usage_show;
Handler metrics_show;
Handler site_page, site_script, site_style, site_icon, site_health;
Handler site_cases, site_openapi, site_spec_schema, site_event_schema;
