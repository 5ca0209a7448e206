-- A dump of a database of format 2, which every later version must open. It never changes.
-- The user's token is the-token-of-ana.
PRAGMA journal_mode = WAL;
PRAGMA user_version = 2;
BEGIN TRANSACTION;
CREATE TABLE jobs (
    number           INTEGER PRIMARY KEY AUTOINCREMENT, -- the order of submission
    id               TEXT NOT NULL UNIQUE,
    owner            TEXT NOT NULL, -- no reference: jobs outlive their owner's account
    name             TEXT,
    priority         INTEGER NOT NULL,
    ranks            INTEGER NOT NULL,
    end_time         REAL NOT NULL,
    max_wall_seconds REAL NOT NULL,
    created_at       INTEGER NOT NULL,
    idempotency_key  TEXT,
    request_hash     TEXT,

    state            TEXT NOT NULL DEFAULT 'queued'
                     CHECK (state IN ('queued', 'running', 'succeeded', 'failed', 'cancelled')),
    progress         REAL NOT NULL DEFAULT 0,
    started_at       INTEGER NOT NULL DEFAULT 0,
    finished_at      INTEGER NOT NULL DEFAULT 0,
    error_code       TEXT,
    error_message    TEXT,
    error_unlogged   INTEGER NOT NULL DEFAULT 0,
    launched         INTEGER NOT NULL DEFAULT 0,
    executor         TEXT,
    handle           TEXT,
    events_before    INTEGER NOT NULL DEFAULT 0,
    restarts         INTEGER NOT NULL DEFAULT 0,
    alive_since      INTEGER NOT NULL DEFAULT 0,
    used_seconds     REAL NOT NULL DEFAULT 0,
    stop_code        TEXT,
    stop_message     TEXT, study TEXT REFERENCES studies (id), summary TEXT, warnings TEXT,

    UNIQUE (owner, idempotency_key)
) STRICT;
INSERT INTO "jobs" VALUES(1,'krqsw8sj0n43','ana','CFD-300, coarse mesh',0,1,0.04,0.0,1798109888688,NULL,'','succeeded',1.0,1798109888717,1798109889720,NULL,NULL,0,0,'local','26399',0,0,0,0.904,NULL,NULL,NULL,'{"steps":2,"rejected":0,"forced":0,"factorizations":1,"solves":8,"wall_seconds":0.5751211139995576,"estimator_seconds":{},"phase_seconds":{"setup":0.26988014799917437,"residual":0.0006008759992255364,"factor":0.09977500799959671,"solve":0.0005548579993046587,"output":0.20336165899880143},"unknowns":3743,"peak_memory_bytes":51830784,"monitors":{"p_inlet":{"final":8.039439281393044,"min":2.0128464296851707,"max":8.039439281393044,"mean":3.5194946426121394},"u_wake":{"final":[0.006923455227745234,-0.0018952124608071989],"min":[0.0017325770896077914,-0.0018952124608071989],"max":[0.006923455227745234,-0.0004742658669474898],"mean":[0.003030296624142152,-0.0008295025154124171]},"drag":{"final":[-9.385555954761367,1.9710864968992239],"min":[-9.385555954761367,0.4935025610887437],"max":[-2.34988781739064,1.9710864968992239],"mean":[-4.10880485173332,0.8628985450413635]}}}','[]');
INSERT INTO "jobs" VALUES(2,'vx1we70m3vv3','ana','CFD-300, coarse mesh',0,1,0.04,0.0,1798109889897,NULL,'','succeeded',1.0,1798109889944,1798109890828,NULL,NULL,0,0,'local','26462',0,0,0,0.829,NULL,NULL,'8yg7hzbn1km6','{"steps":2,"rejected":0,"forced":0,"factorizations":1,"solves":8,"wall_seconds":0.4620065169992813,"estimator_seconds":{},"phase_seconds":{"setup":0.2592529459998332,"residual":0.0006588520009245258,"factor":0.09179653399951349,"solve":0.000829952999993111,"output":0.10850721099996008},"unknowns":3743,"peak_memory_bytes":51896320,"monitors":{"p_inlet":{"final":8.039439281393044,"min":2.0128464296851707,"max":8.039439281393044,"mean":3.5194946426121394},"u_wake":{"final":[0.006923455227745234,-0.0018952124608071989],"min":[0.0017325770896077914,-0.0018952124608071989],"max":[0.006923455227745234,-0.0004742658669474898],"mean":[0.003030296624142152,-0.0008295025154124171]},"drag":{"final":[-9.385555954761367,1.9710864968992239],"min":[-9.385555954761367,0.4935025610887437],"max":[-2.34988781739064,1.9710864968992239],"mean":[-4.10880485173332,0.8628985450413635]}}}','[]');
INSERT INTO "jobs" VALUES(3,'th6y03r188hw','ana','CFD-300, coarse mesh',0,1,1000.0,0.0,1798109889897,NULL,'','cancelled',2.0e-05,1798109890859,1798109891820,'cancelled','Cancelled by ana.',0,0,'local','26486',0,0,0,0.866,'cancelled','Cancelled by ana.','8yg7hzbn1km6',NULL,'[]');
INSERT INTO "jobs" VALUES(4,'3r48bnc85kd6','ana','CFD-300, coarse mesh',0,1,0.06,0.0,1798109889897,NULL,'','queued',0.0,0,0,NULL,NULL,0,0,NULL,NULL,0,0,0,0.0,NULL,NULL,'8yg7hzbn1km6',NULL,NULL);
CREATE TABLE members (
    job       INTEGER PRIMARY KEY REFERENCES jobs ON DELETE CASCADE,
    position  INTEGER NOT NULL,
    cells     INTEGER NOT NULL,
    dimension INTEGER NOT NULL,
    varied    TEXT NOT NULL -- pointer -> value
) STRICT;
INSERT INTO "members" VALUES(2,0,780,2,'{"/time/end":0.04}');
INSERT INTO "members" VALUES(3,1,780,2,'{"/time/end":1000}');
INSERT INTO "members" VALUES(4,2,780,2,'{"/time/end":0.06}');
CREATE TABLE meshes (
    id         TEXT PRIMARY KEY,
    owner      TEXT NOT NULL,
    summary    TEXT NOT NULL,
    created_at INTEGER NOT NULL
) STRICT;
INSERT INTO "meshes" VALUES('3cf2a6de69d689d55518d4637439650b','ana','{"id":"3cf2a6de69d689d55518d4637439650b","dimension":2,"vertices":437,"edges":1216,"cells":780,"bounding_box":{"min":[0,0],"max":[18,5]},"regions":{"fluid":{"tag":4,"cells":780}},"boundaries":{"inlet":{"tag":1,"edges":6},"outlet":{"tag":2,"edges":10},"wall":{"tag":3,"edges":76}}}
',1798109888592);
CREATE TABLE sessions (
    cookie_hash TEXT PRIMARY KEY,
    user        TEXT NOT NULL REFERENCES users ON DELETE CASCADE,
    expires_at  INTEGER NOT NULL
) STRICT;
CREATE TABLE specs (
    job  INTEGER PRIMARY KEY REFERENCES jobs ON DELETE CASCADE,
    tags TEXT NOT NULL,
    spec TEXT NOT NULL
) STRICT;
INSERT INTO "specs" VALUES(1,'["stored"]','{"name":"CFD-300, coarse mesh","mesh":{"id":"3cf2a6de69d689d55518d4637439650b","scale":1,"refine":0},"fluid":{"region":"fluid","density":1,"kinematic_viscosity":0.05,"stress":"gradient"},"boundaries":{"inlet":{"velocity":["(t <= 1 ? 0.5*(1 - cos(pi*t)) : 1) * 20/9 * (y - 2)*(5 - y)",0]},"wall":{"velocity":[0,0]},"outlet":{"pressure":0}},"time":{"end":0.04,"dt":0.02,"method":"bdf2","estimator":"li","tolerance":0.001,"relative_tolerance":0,"dt_max":0.002,"dt_min":4e-07,"kappa_min":0.1,"kappa_max":1.5,"kappa_safety":0.9,"alpha":0.7,"max_attempts":5},"monitors":{"p_inlet":{"probe":"pressure","at":[1,3.5]},"u_wake":{"probe":"velocity","at":[6,1.5]},"drag":{"force":["wall"]}},"tags":["stored"],"output":{"times":[0.04]},"format":1,"priority":0,"ranks":1}');
INSERT INTO "specs" VALUES(2,'["stored"]','{"name":"CFD-300, coarse mesh","mesh":{"id":"3cf2a6de69d689d55518d4637439650b","scale":1,"refine":0},"fluid":{"region":"fluid","density":1,"kinematic_viscosity":0.05,"stress":"gradient"},"boundaries":{"inlet":{"velocity":["(t <= 1 ? 0.5*(1 - cos(pi*t)) : 1) * 20/9 * (y - 2)*(5 - y)",0]},"wall":{"velocity":[0,0]},"outlet":{"pressure":0}},"time":{"end":0.04,"dt":0.02,"method":"bdf2","estimator":"li","tolerance":0.001,"relative_tolerance":0,"dt_max":0.002,"dt_min":4e-07,"kappa_min":0.1,"kappa_max":1.5,"kappa_safety":0.9,"alpha":0.7,"max_attempts":5},"monitors":{"p_inlet":{"probe":"pressure","at":[1,3.5]},"u_wake":{"probe":"velocity","at":[6,1.5]},"drag":{"force":["wall"]}},"tags":["stored"],"output":{"times":[0.04]},"format":1,"priority":0,"ranks":1}');
INSERT INTO "specs" VALUES(3,'["stored"]','{"name":"CFD-300, coarse mesh","mesh":{"id":"3cf2a6de69d689d55518d4637439650b","scale":1,"refine":0},"fluid":{"region":"fluid","density":1,"kinematic_viscosity":0.05,"stress":"gradient"},"boundaries":{"inlet":{"velocity":["(t <= 1 ? 0.5*(1 - cos(pi*t)) : 1) * 20/9 * (y - 2)*(5 - y)",0]},"wall":{"velocity":[0,0]},"outlet":{"pressure":0}},"time":{"end":1000,"dt":0.02,"method":"bdf2","estimator":"li","tolerance":0.001,"relative_tolerance":0,"dt_max":50,"dt_min":0.01,"kappa_min":0.1,"kappa_max":1.5,"kappa_safety":0.9,"alpha":0.7,"max_attempts":5},"monitors":{"p_inlet":{"probe":"pressure","at":[1,3.5]},"u_wake":{"probe":"velocity","at":[6,1.5]},"drag":{"force":["wall"]}},"tags":["stored"],"output":{"times":[0.04]},"format":1,"priority":0,"ranks":1}');
INSERT INTO "specs" VALUES(4,'["stored"]','{"name":"CFD-300, coarse mesh","mesh":{"id":"3cf2a6de69d689d55518d4637439650b","scale":1,"refine":0},"fluid":{"region":"fluid","density":1,"kinematic_viscosity":0.05,"stress":"gradient"},"boundaries":{"inlet":{"velocity":["(t <= 1 ? 0.5*(1 - cos(pi*t)) : 1) * 20/9 * (y - 2)*(5 - y)",0]},"wall":{"velocity":[0,0]},"outlet":{"pressure":0}},"time":{"end":0.06,"dt":0.02,"method":"bdf2","estimator":"li","tolerance":0.001,"relative_tolerance":0,"dt_max":0.003,"dt_min":6e-07,"kappa_min":0.1,"kappa_max":1.5,"kappa_safety":0.9,"alpha":0.7,"max_attempts":5},"monitors":{"p_inlet":{"probe":"pressure","at":[1,3.5]},"u_wake":{"probe":"velocity","at":[6,1.5]},"drag":{"force":["wall"]}},"tags":["stored"],"output":{"times":[0.04]},"format":1,"priority":0,"ranks":1}');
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
INSERT INTO "studies" VALUES(1,'8yg7hzbn1km6','ana','Stored','["/time/end"]','{"p_inlet":["p_inlet",-1],"u_wake_x":["u_wake",0],"u_wake_y":["u_wake",1],"drag_x":["drag",0],"drag_y":["drag",1]}',0,1798109889897,'stored','6fe01d7c91b76ea420fb856f3c6565545fbfdaedcedbe0b39a419fe26ad9257a');
CREATE TABLE tags (
    job INTEGER NOT NULL REFERENCES jobs ON DELETE CASCADE,
    tag TEXT NOT NULL,
    PRIMARY KEY (job, tag)
) STRICT, WITHOUT ROWID;
INSERT INTO "tags" VALUES(1,'stored');
INSERT INTO "tags" VALUES(2,'stored');
INSERT INTO "tags" VALUES(3,'stored');
INSERT INTO "tags" VALUES(4,'stored');
CREATE TABLE users (
    name       TEXT PRIMARY KEY,
    admin      INTEGER NOT NULL,
    token_hash TEXT NOT NULL UNIQUE,
    created_at INTEGER NOT NULL
) STRICT;
INSERT INTO "users" VALUES('ana',0,'2b46b6ba8e374c42ab65d62b4a16c0ea9004738a0c6a26faf24300534da7f0f5',1798109888497);
CREATE INDEX jobs_by_state ON jobs (state);
CREATE INDEX jobs_by_owner ON jobs (owner);
CREATE INDEX tags_by_tag ON tags (tag, job);
CREATE INDEX jobs_by_study ON jobs (study, state, progress) WHERE study IS NOT NULL;
CREATE INDEX jobs_without_report ON jobs (number) WHERE warnings IS NULL;
CREATE TRIGGER a_study_goes_with_its_last_job AFTER DELETE ON jobs
WHEN OLD.study IS NOT NULL AND NOT EXISTS (SELECT 1 FROM jobs WHERE study = OLD.study)
BEGIN
    DELETE FROM studies WHERE id = OLD.study;
END;
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('jobs',5);
INSERT INTO "sqlite_sequence" VALUES('studies',1);
COMMIT;
