# From a fresh Debian to a running server.
JOBS ?= $(shell nproc)
INSTALL_PACKAGES := packaging/install-packages.sh
# Make asks pkg-config before it runs any recipe, so what follows an install needs a new make.
SUBMAKE = $(MAKE) --no-print-directory -j$(JOBS)

# Without this, a fresh machine would end in the compiler's errors.
ifneq ($(filter all install,$(or $(MAKECMDGOALS),all)),)
lacks = $(shell $(2) >/dev/null 2>&1 || echo '$(1)')
LIBRARIES := jansson muparser libcurl $(SERVER_PACKAGES) $(SOLVER_PACKAGES)
MISSING := $(strip $(foreach name,$(firstword $(CC)) pkg-config python3 \
	$(if $(wildcard $(WEB_PACKAGES)),,npm),$(call lacks,$(name),command -v $(name))))
MISSING := $(or $(MISSING),$(strip \
	$(foreach name,$(LIBRARIES),$(call lacks,$(name),pkg-config --exists $(name))) \
	$(call lacks,cholmod,$(CC) $(CPPFLAGS) -E -include suitesparse/cholmod.h -x c /dev/null)))
$(if $(MISSING),$(error The build needs $(MISSING). Run `make dependencies` first))
endif

.PHONY: dependencies demo
dependencies:
	@$(INSTALL_PACKAGES) build run

demo:
	@$(INSTALL_PACKAGES) build run demo
	@echo "Building $(BUILD)/rubatod and $(BUILD)/rubato-solve"
	@+$(SUBMAKE) --silent all
	@packaging/demo.sh $(BUILD)/rubatod $(BUILD)/demo

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
MANDIR ?= $(PREFIX)/share/man
DOCDIR ?= $(PREFIX)/share/doc/rubato
UNITDIR ?= $(PREFIX)/lib/systemd/system
COMPLETIONDIR ?= $(PREFIX)/share/bash-completion/completions
VERSION = $(shell sed -n 's/.*RUBATO_VERSION "\(.*\)"/\1/p' proto/base/version.h)
# The daemon looks for the worker beside itself.
PROGRAMS := rubato rubatod rubato-solve rubato-convert
MANUAL = $(wildcard README.md packaging/nginx.conf proto/*.json) $(shell find docs -type f)
# Of the libraries in the dashboard. esbuild only bundles them.
LICENCES = $(DESTDIR)$(DOCDIR)/licences
BUNDLED = $(filter-out esbuild @esbuild/%,$(shell python3 -c 'import json, sys; \
	print(*(path.split("node_modules/")[-1] for path, package in json.load(sys.stdin)["packages"].items() \
	if path and not package.get("dev")))' <web/package-lock.json))

# install_filled FILE,DESTINATION
install_filled = install -D -m 644 $(1) "$(DESTDIR)$(2)" && \
	sed -i -e 's|@BINDIR@|$(BINDIR)|g' -e 's|@DOCDIR@|$(DOCDIR)|g' "$(DESTDIR)$(2)"

# A manual page is its program's --help, so the two cannot differ. It goes straight to its place,
# since `sudo make install` should leave no file of root's in the checkout.
define install_page
page=$$(help2man --no-info --source='Rubato $(VERSION)' --include=packaging/man/$(1).h2m \
	$(BUILD)/$(1)) && printf '%s\n' "$$page" | $(call install_filled,/dev/stdin,$(MANDIR)/man1/$(1).1)
endef

.PHONY: install uninstall deb
install: all
	@echo "Installing under $(DESTDIR)$(PREFIX)"
	@install -D -t "$(DESTDIR)$(BINDIR)" $(addprefix $(BUILD)/,$(PROGRAMS))
	@install -D -m 644 packaging/completion/rubato.sh "$(DESTDIR)$(COMPLETIONDIR)/rubato"
	@$(call install_page,rubato)
	@$(call install_page,rubatod)
	@$(call install_page,rubato-solve)
	@$(call install_page,rubato-convert)
	@$(call install_filled,packaging/rubato.service.in,$(UNITDIR)/rubato.service)
	@for page in $(MANUAL); do install -D -m 644 $$page "$(DESTDIR)$(DOCDIR)/$$page" || exit; done
	@for name in $(BUNDLED); do \
		install -D -m 644 web/node_modules/$$name/LICEN[CS]E* "$(LICENCES)/$$name.txt" || exit; done

uninstall:
	rm -f $(foreach name,$(PROGRAMS),"$(DESTDIR)$(BINDIR)/$(name)" \
		"$(DESTDIR)$(MANDIR)/man1/$(name).1") "$(DESTDIR)$(UNITDIR)/rubato.service" \
		"$(DESTDIR)$(COMPLETIONDIR)/rubato"
	@for page in $(MANUAL); do rm -f "$(DESTDIR)$(DOCDIR)/$$page"; done
	@for name in $(BUNDLED); do rm -f "$(LICENCES)/$$name.txt"; done
	[ ! -d "$(DESTDIR)$(DOCDIR)" ] || find "$(DESTDIR)$(DOCDIR)" -type d -empty -delete

deb:
	@$(INSTALL_PACKAGES) build deb
	@rm -rf $(BUILD)/deb
	@+$(SUBMAKE) --silent install DESTDIR=$(abspath $(BUILD))/deb/root PREFIX=/usr \
		UNITDIR=/lib/systemd/system
	@packaging/deb/assemble.sh $(BUILD)/deb $(VERSION) $(BUILD)
