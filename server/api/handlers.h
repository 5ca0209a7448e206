// What routes.c leads to, by file.
#pragma once

#include "server/api/api.h"

Handler jobs_list, jobs_show;
Handler studies_list, studies_show, studies_send_table;
Handler submit_job;
Handler submit_study;
Handler preview_mesh, preview_inputs;
Handler cancel_job, cancel_study, cancel_users_jobs;
Handler resume_job, resume_study;
Handler delete_job, delete_study;
Handler events_stream;
Handler files_list, files_send, files_send_steps;
Handler rows_send;
Handler archive_send;
Handler meshes_upload, meshes_list, meshes_show, meshes_draw, meshes_delete;
Handler session_show, session_open, session_close;
Handler usage_show;
Handler metrics_show;
Handler site_page, site_script, site_space_script, site_style, site_icon, site_health;
Handler site_cases, site_openapi, site_spec_schema, site_event_schema;
