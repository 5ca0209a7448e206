// GET /jobs/{id}/events. A stream is an offset into events.jsonl. It reads the feed's memory when
// it has caught up, and the file, a piece at a time in a lane, when it has not.
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"
#include "proto/job/event_log.h"
#include "proto/job/json_text.h"
#include "server/api/event_text.h"
#include "server/api/handlers.h"
#include "server/api/task.h"
#include "server/base/text.h"
#include "server/http/reply.h"

// Each piece wakes a thread, which delays other replies. But a stalled reader holds on to its
// piece, so only one that has taken many gets larger ones.
enum { SMALL_PIECE_BYTES = 16 << 10, LARGE_PIECE_BYTES = 256 << 10, SMALL_PIECES = 128 };

typedef struct {
    char *bytes;
    off_t start, end; // in the file
} Piece;

struct Stream {
    Task task;
    FeedReader reader;
    uint64_t first_poll; // the reply waits for it
    bool follows;
    EventText text;
    off_t offset; // of the next byte to take; negative until it has been sought
    off_t end;    // of what is known to be there
    Piece piece;
    int64_t piece_count;
    bool reading; // a lane has the members above, so the request must not be woken
    bool finished, broken, needs_heartbeat;
    LIST_ENTRY(Stream) link;
};

static void clear(void *state) {
    Stream *stream = state;
    if (stream->reader.feed) {
        LIST_REMOVE(stream, link);
        stream->task.api->stream_count--;
    }
    feed_leave(&stream->reader);
    free(stream->piece.bytes);
}

// A piece ends with a line, unless one line fills it.
static void read_file(void *state) {
    Stream *stream = state;
    const char *folder = stream->reader.feed->folder;
    if (stream->offset < 0)
        stream->offset = event_file_seek(folder, stream->end, stream->text.after);
    off_t left = stream->end - stream->offset;
    if (left == 0)
        return;
    off_t most = stream->piece_count++ < SMALL_PIECES ? SMALL_PIECE_BYTES : LARGE_PIECE_BYTES;
    size_t wanted = (size_t)(left < most ? left : most);
    char *bytes = stream->piece.bytes = memory_resize(NULL, wanted, 1);
    ssize_t size = stream->offset < 0 ? -1 : event_file_read(folder, stream->offset, bytes, wanted);
    if (size <= 0) {
        stream->broken = true;
        return;
    }
    const char *newline = memrchr(bytes, '\n', (size_t)size);
    stream->piece.start = stream->offset;
    stream->piece.end = stream->offset + (newline ? newline + 1 - bytes : size);
}

static void file_is_read(void *state) {
    Stream *stream = state;
    stream->reading = false;
    request_wake_in_turn(stream->task.request);
}

// The `error` event of a job whose log could not take it, as on a full disk; otherwise NULL.
static char *unlogged_error(Stream *stream) {
    JobRecord job;
    char *line = NULL;
    if (store_find_job(stream->task.api->services.reader, stream->task.job.id, &job) == STORE_OK &&
        job.run.error_unlogged) {
        json_t *event = json_pack(
            "{sI ss}", "id", (json_int_t)stream->reader.feed->tail.last_id + 1, "type", "error");
        json_object_update_new(event,
                               event_error_fields(job.run.error.code, job.run.error.message, NAN));
        line = json_text_line(event);
        json_decref(event);
    }
    job_record_clear(&job);
    return line;
}

static void finish(Stream *stream) {
    const Feed *feed = stream->reader.feed;
    bool is_whole = feed_is_complete(feed) && stream->end == feed->tail.end;
    char *line = is_whole ? unlogged_error(stream) : NULL;
    if (line)
        stream->piece = (Piece){line, stream->offset, stream->offset + (off_t)strlen(line)};
    stream->finished = true;
}

static size_t convert(Stream *stream, Piece piece, char *out, size_t capacity) {
    const char *next = piece.bytes + (stream->offset - piece.start);
    size_t size = event_text_convert(&stream->text, &next, piece.bytes + (piece.end - piece.start),
                                     out, capacity);
    stream->offset = piece.start + (next - piece.bytes);
    return size;
}

static size_t send_heartbeat(Stream *stream, char *out) {
    stream->needs_heartbeat = false;
    return (size_t)(stpcpy(out, ": waiting\n\n") - out);
}

static ssize_t read_stream(void *state, char *out, size_t capacity) {
    Stream *stream = state;
    const Feed *feed = stream->reader.feed;
    stream->broken |= capacity < EVENT_TEXT_ROOM; // the request's headers have taken the buffer
    if (stream->follows)
        stream->end = feed->tail.end;
    size_t size = 0;
    while (size == 0 && !stream->broken) {
        if (stream->piece.bytes && stream->offset < stream->piece.end) {
            size = convert(stream, stream->piece, out, capacity);
        } else if (stream->piece.bytes) {
            free(stream->piece.bytes);
            stream->piece = (Piece){0};
        } else if (stream->finished) {
            return BODY_END;
        } else if (stream->offset < stream->end && stream->offset >= feed->tail.start) {
            size = convert(stream, (Piece){feed->tail.bytes, feed->tail.start, stream->end}, out,
                           capacity);
        } else if (stream->offset < stream->end) {
            stream->reading = true;
            task_run(&stream->task, &stream->task.lanes->files, read_file, file_is_read);
            return BODY_WAIT;
        } else if (!stream->follows || feed_is_complete(feed)) {
            finish(stream);
        } else {
            return stream->needs_heartbeat ? (ssize_t)send_heartbeat(stream, out) : BODY_WAIT;
        }
    }
    return stream->broken ? BODY_BROKEN : (ssize_t)size;
}

static void begin_reply(Stream *stream) {
    Request *request = stream->task.request;
    const Feed *feed = stream->reader.feed;
    int64_t after = stream->text.after;
    stream->end = feed->tail.end;
    stream->offset = after == 0 ? 0 : after >= feed->tail.last_id ? stream->end : -1;
    // An EventSource reopens a stream that has ended, until it is told this.
    if (stream->text.server_sent && feed_is_complete(feed) && after > 0 &&
        after >= feed->tail.last_id + stream->task.job.run.error_unlogged) {
        reply_empty(request, MHD_HTTP_NO_CONTENT);
        return;
    }
    reply_stream(request, MHD_HTTP_OK,
                 stream->text.server_sent ? "text/event-stream" : "application/x-ndjson",
                 MHD_SIZE_UNKNOWN, read_stream, stream);
    reply_header(request, "X-Accel-Buffering", "no");
    reply_header(request, MHD_HTTP_HEADER_VARY, "Accept");
}

static void polled(void *state) {
    Stream *stream = state;
    const Feed *feed = stream->reader.feed;
    if (!stream->task.request->response) {
        if (feed->polls >= stream->first_poll)
            begin_reply(stream);
    } else if (!stream->reading && (stream->offset < feed->tail.end || feed_is_complete(feed))) {
        request_wake_in_turn(stream->task.request);
    }
}

void api_review(Api *api) {
    http_review(api->http);
    for (Stream *stream = LIST_FIRST(&api->streams); stream; stream = LIST_NEXT(stream, link)) {
        Request *request = stream->task.request;
        if (request->unwanted && request->response && !stream->reading)
            request_wake_in_turn(request);
    }
}

void api_heartbeat(Api *api) {
    for (Stream *stream = LIST_FIRST(&api->streams); stream; stream = LIST_NEXT(stream, link)) {
        Request *request = stream->task.request;
        if (stream->reading || !request->response)
            continue;
        stream->broken |= request_client_has_left(request);
        stream->needs_heartbeat = stream->text.server_sent;
        if (stream->broken || stream->needs_heartbeat)
            request_wake_in_turn(request);
    }
}

// The header wins, since an EventSource reconnects to the address that it was first given.
static bool read_position(Request *request, int64_t *after) {
    const char *last_id = request_header(request, "Last-Event-ID");
    if (!request_query_count(request, "after", after))
        return false;
    if (!last_id || !*last_id || text_to_count(last_id, after))
        return true;
    reply_problem(request, MHD_HTTP_BAD_REQUEST,
                  "Last-Event-ID must be the id of an event, not \"%.40s\".", last_id);
    return false;
}

void events_stream(Request *request) {
    Stream *stream = task_begin(request, sizeof *stream, "read the job's events", clear);
    const char *accepted = request_header(request, MHD_HTTP_HEADER_ACCEPT);
    stream->text.server_sent = accepted && strcasestr(accepted, "text/event-stream");
    stream->follows = true;
    if (!task_find_job(&stream->task) || !read_position(request, &stream->text.after) ||
        !request_query_flag(request, "follow", &stream->follows))
        return;
    stream->reader = (FeedReader){.polled = polled, .context = stream};
    queue_follow(stream->task.api->queue, stream->task.job.id, &stream->reader);
    LIST_INSERT_HEAD(&stream->task.api->streams, stream, link);
    stream->task.api->stream_count++;
    stream->first_poll = feed_poll(stream->reader.feed);
}
