// Who is asking, and whether they may.
#pragma once

#include "server/http/request.h"
#include "server/settings.h"

#define SESSION_COOKIE "rubato_session"

// Fills in the request's user, or refuses a foreign request and returns false. The database is
// asked each time, so that a change of the users takes effect at once.
bool access_identify(Request *request, const Settings *settings, Store *store);

// Whether the token or cookie that a request came with, or the lack of one, would still admit it.
bool access_still_holds(const Request *request, Store *store);

// Replies 401.
void access_demand_token(Request *request, const char *detail);
