# make bench [BENCH='--quick flow fsi']; BENCH=--help lists the parts.
.PHONY: bench
bench:
	@$(INSTALL_PACKAGES) build run bench $(if $(filter openfoam,$(BENCH)),foam) >&2
	@+$(SUBMAKE) --silent all >&2
	@RUBATO_BUILD=$(BUILD) PYTHONPATH=tests /usr/bin/python3 -m bench.main $(BENCH)
