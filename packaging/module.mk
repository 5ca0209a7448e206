# From a fresh Debian to a running server.
JOBS ?= $(shell nproc)
INSTALL_PACKAGES := packaging/install-packages.sh
# Make asks pkg-config before it runs any recipe, so what follows an install needs a new make.
SUBMAKE = $(MAKE) --no-print-directory -j$(JOBS)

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
MANUAL = $(wildcard README.md packaging/nginx.conf) $(shell find docs -type f)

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

uninstall:
	rm -f $(foreach name,$(PROGRAMS),"$(DESTDIR)$(BINDIR)/$(name)" \
		"$(DESTDIR)$(MANDIR)/man1/$(name).1") "$(DESTDIR)$(UNITDIR)/rubato.service" \
		"$(DESTDIR)$(COMPLETIONDIR)/rubato"
	@for page in $(MANUAL); do rm -f "$(DESTDIR)$(DOCDIR)/$$page"; done
	[ ! -d "$(DESTDIR)$(DOCDIR)" ] || find "$(DESTDIR)$(DOCDIR)" -type d -empty -delete

deb:
	@$(INSTALL_PACKAGES) build deb
	@rm -rf $(BUILD)/deb
	@+$(SUBMAKE) --silent install DESTDIR=$(abspath $(BUILD))/deb/root PREFIX=/usr \
		UNITDIR=/lib/systemd/system
	@packaging/deb/assemble.sh $(BUILD)/deb $(VERSION) $(BUILD)
