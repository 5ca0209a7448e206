# `make fuzz` runs every tests/fuzz/NAME_fuzz.c for FUZZ_SECONDS; `make fuzz-NAME` runs one.
# The corpus grows in $(FUZZ_BUILD)/corpus, and an input that fails is saved beside it.
FUZZ_SECONDS ?= 600
FUZZ_BUILD := $(BUILD)/fuzz
FUZZ_CFLAGS := -O1 -g -fsanitize=address,undefined,float-cast-overflow,fuzzer-no-link \
	-fno-sanitize-recover=all
FUZZERS := $(patsubst tests/fuzz/%_fuzz.c,%,$(wildcard tests/fuzz/*_fuzz.c))

FUZZ_SEEDS_spec := proto/cases tests/data/cases
FUZZ_SEEDS_waveform := tests/data/waveforms
FUZZ_SEEDS_study := tests/data/studies
FUZZ_SEEDS_mesh := tests/data/meshes

.PHONY: fuzz $(FUZZERS:%=fuzz-%)
fuzz: $(FUZZERS:%=fuzz-%)

$(FUZZERS:%=fuzz-%): fuzz-%:
	@$(INSTALL_PACKAGES) build fuzz
	@$(MAKE) --no-print-directory BUILD=$(FUZZ_BUILD) CC=clang CFLAGS='$(FUZZ_CFLAGS)' \
		$(FUZZ_BUILD)/$*_fuzz
	@mkdir -p $(FUZZ_BUILD)/corpus/$*
	$(FUZZ_BUILD)/$*_fuzz -max_total_time=$(FUZZ_SECONDS) -max_len=16384 -timeout=30 \
		-artifact_prefix=$(FUZZ_BUILD)/$*- $(addprefix -dict=,$(wildcard tests/fuzz/$*.dict)) \
		$(FUZZ_BUILD)/corpus/$* $(wildcard $(FUZZ_SEEDS_$*))

# Without PIE, the sanitizers also start on kernels with 32 bits of address randomisation.
$(BUILD)/%_fuzz: $(BUILD)/obj/tests/fuzz/%_fuzz.o $(BUILD)/libproto.a
	$(CC) $(CFLAGS) -fsanitize=fuzzer -no-pie $(filter %.o,$^) $(filter %.a,$^) $(PROTO_LIBS) -o $@

$(BUILD)/range_fuzz: $(call objects_of,server/http/range.c)
$(BUILD)/study_fuzz: $(call objects_of,server/study/plan.c)
