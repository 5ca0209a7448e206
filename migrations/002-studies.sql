-- Format 2: studies, and what an ended job has to report. Lists and objects are JSON.

CREATE TABLE studies (
    number          INTEGER PRIMARY KEY AUTOINCREMENT,
    id              TEXT NOT NULL UNIQUE,
    owner           TEXT NOT NULL,
    name            TEXT NOT NULL,
    pointers        TEXT NOT NULL,
    channels        TEXT NOT NULL, -- title -> [monitor, component], where a scalar's is -1
    is_mesh_study   INTEGER NOT NULL,
    created_at      INTEGER NOT NULL,
    idempotency_key TEXT,
    request_hash    TEXT,

    UNIQUE (owner, idempotency_key)
) STRICT;

ALTER TABLE jobs ADD COLUMN study TEXT REFERENCES studies (id);
ALTER TABLE jobs ADD COLUMN summary TEXT;
-- NULL until the job has ended. For jobs of format 1, the daemon fills both in from their events.
ALTER TABLE jobs ADD COLUMN warnings TEXT;

CREATE INDEX jobs_by_study ON jobs (study, state, progress) WHERE study IS NOT NULL;
CREATE INDEX jobs_without_report ON jobs (number) WHERE warnings IS NULL;

-- Apart from the jobs, like the specs: a value may be a whole waveform.
CREATE TABLE members (
    job       INTEGER PRIMARY KEY REFERENCES jobs ON DELETE CASCADE,
    position  INTEGER NOT NULL,
    cells     INTEGER NOT NULL,
    dimension INTEGER NOT NULL,
    varied    TEXT NOT NULL -- pointer -> value
) STRICT;

CREATE TRIGGER a_study_goes_with_its_last_job AFTER DELETE ON jobs
WHEN OLD.study IS NOT NULL AND NOT EXISTS (SELECT 1 FROM jobs WHERE study = OLD.study)
BEGIN
    DELETE FROM studies WHERE id = OLD.study;
END;
