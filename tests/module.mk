# tests/unit/ROOM/NAME_test.c is a cmocka program; the other C files beside it are its helpers.
unit_helpers = $(call objects_of,$(filter-out %_test.c,$(wildcard tests/unit/$(1)/*.c)))
LINK_UNIT_TEST = mkdir -p $(@D) && $(CC) $(CFLAGS) $(LDFLAGS) $^ -lcmocka -o $@

$(BUILD)/tests/proto/%: $(BUILD)/obj/tests/unit/proto/%.o $(call unit_helpers,proto) \
		$(BUILD)/libproto.a
	$(LINK_UNIT_TEST) $(PROTO_LIBS)

$(BUILD)/obj/tests/unit/solver/%.o: ROOM_CFLAGS = $(SOLVER_CFLAGS)
$(BUILD)/tests/solver/%: $(BUILD)/obj/tests/unit/solver/%.o $(call unit_helpers,solver) \
		$(BUILD)/libsolver.a $(BUILD)/libproto.a
	$(LINK_UNIT_TEST) $(SOLVER_LIBS)

$(BUILD)/obj/tests/unit/server/%.o: ROOM_CFLAGS = $(SERVER_CFLAGS)
$(BUILD)/tests/server/%: $(BUILD)/obj/tests/unit/server/%.o $(call unit_helpers,server) \
		$(BUILD)/libserver.a $(BUILD)/libproto.a
	$(LINK_UNIT_TEST) $(SERVER_LIBS)

# The daemon and proto/ are tested under sanitizers, beside the ordinary worker. Static runtimes
# share one log; without PIE they also start on kernels with 32 bits of address randomisation.
SANITIZED := $(BUILD)/sanitize
SANITIZER_FLAGS := CFLAGS='-O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all' \
	LDFLAGS='-no-pie -static-libasan -static-libubsan'
unit_tests = $(patsubst tests/unit/%.c,$(1)/tests/%,$(wildcard tests/unit/$(2)/*_test.c))
PLAIN_UNIT_TESTS := $(call unit_tests,$(BUILD),solver)
SANITIZED_UNIT_TESTS := $(foreach room,proto server,$(call unit_tests,$(SANITIZED),$(room)))

.PHONY: test test-programs sanitized-programs
test:
	@$(INSTALL_PACKAGES) build run test
	@/usr/bin/python3 tests/run.py --make '$(SUBMAKE)' --build $(BUILD) --jobs $(JOBS) \
		$(PLAIN_UNIT_TESTS) $(SANITIZED_UNIT_TESTS)

test-programs: all $(PLAIN_UNIT_TESTS) sanitized-programs

# The ordinary build goes first with the dashboard, so that two makes never run npm at once.
sanitized-programs: $(WEB_ASSETS) $(WEB_TESTS)
	@mkdir -p $(SANITIZED) && ln -sf ../rubato-solve $(SANITIZED)/rubato-solve
	@ln -sf ../rubato-convert $(SANITIZED)/rubato-convert
	@$(MAKE) BUILD=$(SANITIZED) $(SANITIZER_FLAGS) $(SANITIZED)/rubatod $(SANITIZED)/rubato \
		$(SANITIZED_UNIT_TESTS)

files_named = $(sort $(shell find proto server client solver tests packaging $(wildcard docker) \
	-name node_modules -prune -o -name '$(1)' -print))
C_FILES := $(call files_named,*.[ch])

.PHONY: lint lint-format lint-tidy lint-python lint-shell format
lint:
	@$(INSTALL_PACKAGES) build test lint
	@+$(SUBMAKE) --keep-going --output-sync lint-format lint-python lint-shell lint-web lint-tidy

lint-format:
	@clang-format --dry-run --Werror $(C_FILES)

lint-tidy: $(patsubst %,$(BUILD)/tidy/%.ok,$(filter %.c,$(C_FILES)))
$(BUILD)/tidy/%.ok: % $(filter %.h,$(C_FILES)) .clang-tidy compile_flags.txt
	@clang-tidy --quiet --extra-arg=-fno-caret-diagnostics $<
	@mkdir -p $(@D) && touch $@

lint-python:
	@/usr/bin/python3 -m flake8
	@/usr/bin/python3 -m mypy --strict --ignore-missing-imports --cache-dir $(BUILD)/mypy proto/convert

lint-shell:
	@shellcheck .ci/run $(call files_named,*.sh)

format:
	@clang-format -i $(C_FILES)
