# `make invariance` tries every invariance on DRAWS random problems; ONLY='units ranks' picks some.
DRAWS ?= 300
FIRST_DRAW ?= 0
.PHONY: invariance
invariance:
	@$(INSTALL_PACKAGES) build run test
	@+$(SUBMAKE) --silent all
	@RUBATO_BUILD=$(BUILD) PYTHONPATH=tests /usr/bin/python3 -m invariance \
		--first $(FIRST_DRAW) --draws $(DRAWS) $(ONLY)
