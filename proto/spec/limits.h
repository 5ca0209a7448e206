// The bounds on a spec, set well above real use. docs/spec.md and the schema state them too.
#pragma once

enum {
    LIMIT_NESTING = 16,
    LIMIT_FAULTS = 200, // reported at once
    LIMIT_NAME_LENGTH = 200,
    LIMIT_TEXT_LENGTH = 4000, // a description or a path
    LIMIT_IDENTIFIER_LENGTH = 64,
    LIMIT_EXPRESSION_LENGTH = 1000,
    LIMIT_TAGS = 64,
    LIMIT_PRIORITY = 1000,
    LIMIT_RANKS = 4096,
    LIMIT_ENTRIES = 256, // parameters, waveforms, boundaries or monitors
    LIMIT_HARMONICS = 500,
    LIMIT_SAMPLES = 200000,
    LIMIT_COLUMNS = 64, // of a waveform's CSV
    LIMIT_WAVEFORM_BYTES = 16 << 20,
    LIMIT_SHAPES = 1000,
    LIMIT_CORNERS = 10000, // of all polygons together
    LIMIT_LAYERS = 30,
    LIMIT_REFINE = 10,
    LIMIT_ATTEMPTS = 100,
    LIMIT_CYCLES = 10000,
    LIMIT_BREAKPOINTS = 10000,
    LIMIT_SNAPSHOTS = 10001,       // 10,000 intervals
    LIMIT_PROFILE_POINTS = 100000, // of all profiles together
    LIMIT_STEPS = 10000000,        // that dt, dt_max or reference_dt would force
};
