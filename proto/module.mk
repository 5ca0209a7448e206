PROTO_LIBS = $(call package_libs,jansson muparser) -lm -pthread

$(BUILD)/libproto.a: $(call objects_of,$(call sources_in,proto))

$(BUILD)/obj/proto/spec/cases.o: $(wildcard proto/cases/*.json)

include proto/convert/module.mk
