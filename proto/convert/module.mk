# The converter is one executable zip file of its modules.
CONVERTER_STAGE := $(BUILD)/obj/proto/convert

all: $(BUILD)/rubato-convert

$(BUILD)/rubato-convert: $(wildcard proto/convert/*.py) proto/base/version.h
	@rm -rf $(CONVERTER_STAGE)
	@install -D -m 644 -t $(CONVERTER_STAGE)/rubato_convert $(filter %.py,$^)
	@sed -n 's/.*RUBATO_VERSION "\(.*\)"/\1/p' proto/base/version.h \
		>$(CONVERTER_STAGE)/rubato_convert/VERSION
	/usr/bin/python3 -m zipapp $(CONVERTER_STAGE) -m rubato_convert.main:main \
		-p '/usr/bin/python3 -I' -o $@
