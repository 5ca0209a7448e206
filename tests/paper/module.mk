# Each prints its tables, and leaves its pictures in $(BUILD)/TARGET.
PAPER_MODULE_paper := paper.reproduce
PAPER_MODULE_paper-quick := paper.reproduce --quick
PAPER_MODULE_work-precision := accuracy.work_precision

.PHONY: paper paper-quick work-precision
paper paper-quick work-precision:
	@$(INSTALL_PACKAGES) build run paper >&2
	@+$(SUBMAKE) --silent all >&2
	@RUBATO_BUILD=$(BUILD) PYTHONPATH=tests /usr/bin/python3 -m $(PAPER_MODULE_$@) $(BUILD)/$@
