# `make validate` rewrites the table in docs/validation.md; ROWS='2d-1 fsi1' reruns only those.
.PHONY: validate
validate:
	@$(INSTALL_PACKAGES) build run test
	@+$(SUBMAKE) --silent $(BUILD)/rubato-solve $(BUILD)/rubato-convert
	@RUBATO_BUILD=$(BUILD) PYTHONPATH=tests /usr/bin/python3 -m validation $(ROWS)
