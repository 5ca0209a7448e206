$(BUILD)/obj/client/%.o: ROOM_CFLAGS = $(call package_cflags,libcurl)

all: $(BUILD)/rubato
$(BUILD)/rubato: $(call objects_of,$(call sources_in,client)) $(BUILD)/libproto.a
	$(CC) $(CFLAGS) $(LDFLAGS) $^ $(call package_libs,libcurl) $(PROTO_LIBS) -o $@
