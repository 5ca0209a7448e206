// Any text gives a fault, or rising samples whose spline is finite and passes through them.
#include <assert.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"
#include "proto/spec/csv.h"
#include "proto/spec/waveform.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void check_spline(const Samples *samples, double period) {
    char *fault;
    Waveform *waveform = waveform_create(samples, period, &fault);
    assert((waveform == NULL) == (fault != NULL));
    for (size_t i = 1; waveform && i < samples->count; i++) {
        assert(samples->t[i] > samples->t[i - 1]);
        assert(period > 0 || waveform_evaluate(waveform, samples->t[i]) == samples->values[i]);
        assert(isfinite(waveform_evaluate(waveform, samples->t[i] / 2 + samples->t[i - 1] / 2)));
    }
    if (waveform) {
        assert(samples_noise(samples) >= 0);
        free(waveform_smooth(waveform, 2));
        waveform_evaluate(waveform, samples->t[1]);
    }
    waveform_free(waveform);
    free(fault);
}

static void check_text(const char *text, const CsvColumn *columns) {
    Samples samples = {0};
    char *fault = csv_read_samples(text, columns, &samples);
    if (!fault) {
        check_spline(&samples, 0);
        check_spline(&samples, 1);
    }
    free(fault);
    samples_clear(&samples);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    char *text = memory_array(size + 1, 1);
    memcpy(text, data, size);
    check_text(text, NULL);
    check_text(text, (const CsvColumn[]){{.number = 3}, {.number = 1}});
    check_text(text, (const CsvColumn[]){{.name = "t"}, {.name = "q"}});
    check_text(text, (const CsvColumn[]){{.number = 1}, {.name = "Flow"}});
    free(text);
    return 0;
}
