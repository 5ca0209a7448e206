# The dashboard. Building it installs only what the bundle needs; checking it installs the rest.
WEB_ASSETS := $(addprefix $(BUILD)/web/,index.html app.js space.js app.css favicon.svg)
WEB_SOURCES := $(shell find web/src -type f)
WEB_BIN := web/node_modules/.bin
WEB_PACKAGES := web/node_modules/.for-building
WEB_TOOLS := web/node_modules/.for-checking
ESBUILD := $(WEB_BIN)/esbuild --bundle --main-fields=module,main --log-level=warning
ESBUILD_PAGE := $(ESBUILD) --minify --target=chrome105,firefox115,safari16

PRETTIER := $(WEB_BIN)/prettier --print-width 100 --log-level warn web/src web/styles tests/browser

.PHONY: format-web lint-web test-web bench-web
all: $(WEB_ASSETS)

$(WEB_PACKAGES): web/package-lock.json
	cd web && npm ci --omit=dev --ignore-scripts
	@touch $@

# `npm ci` empties node_modules first, so it waits for the bundle.
$(WEB_TOOLS): web/package-lock.json | $(WEB_ASSETS)
	cd web && npm ci --include=dev --ignore-scripts
	@touch $@ $(WEB_PACKAGES)

$(BUILD)/web/app.js: $(WEB_SOURCES) web/package-lock.json | $(WEB_PACKAGES)
	$(ESBUILD_PAGE) web/src/main.tsx --outfile=$@

# three.js is most of the code, and only a view in 3D fetches it.
$(BUILD)/web/space.js: $(WEB_SOURCES) web/package-lock.json | $(WEB_PACKAGES)
	$(ESBUILD_PAGE) web/src/space/scene.ts --format=esm --outfile=$@

$(BUILD)/web/app.css: $(wildcard web/styles/*) web/package-lock.json | $(WEB_PACKAGES)
	$(ESBUILD_PAGE) web/styles/app.css --outfile=$@

$(BUILD)/web/%: web/static/%
	@mkdir -p $(@D)
	cp $< $@

format-web: $(WEB_TOOLS)
	$(PRETTIER) --write

lint-web: $(WEB_TOOLS)
	$(PRETTIER) --check
	$(WEB_BIN)/tsc -p web
	$(WEB_BIN)/tsc -p tests/browser
	$(WEB_BIN)/eslint --config web/eslint.config.mjs --max-warnings 0 web/src tests/browser

# tests/browser/logic needs only node; tests/browser/pages drives Chromium against the daemon.
WEB_TESTS := $(patsubst %.ts,$(BUILD)/%.cjs,$(wildcard tests/browser/*/*.test.ts))
WEB_NODE := NODE_PATH=$(CURDIR)/web/node_modules RUBATO_BUILD=$(BUILD) node --enable-source-maps

$(BUILD)/tests/browser/%.cjs: tests/browser/%.ts $(wildcard tests/browser/support/*) \
		$(WEB_SOURCES) | $(WEB_TOOLS)
	$(ESBUILD) $< --platform=node --external:playwright-core \
		--sourcemap=inline --outfile=$@

test-web: all $(WEB_TESTS)
	$(WEB_NODE) --test --test-reporter=tap $(WEB_TESTS)

bench-web: all $(BUILD)/tests/browser/bench/pan.cjs
	$(WEB_NODE) $(lastword $^)
