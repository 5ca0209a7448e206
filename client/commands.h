#pragma once

#include "client/options.h"

Command command_run, command_check, command_list, command_show, command_watch, command_get,
    command_cancel, command_resume, command_delete;
