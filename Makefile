# Each room lists its own sources, libraries and targets in its module.mk.
BUILD ?= build
CFLAGS ?= -O2 -g
WARNINGS := -Wall -Wextra -Werror -Wshadow -Wstrict-prototypes -Wmissing-prototypes
# GCC 12 can rewrite a loop's addresses as offsets from zero, take that for a null pointer, and then
# silently drop every call of the function.
BASE_CFLAGS := -std=gnu11 -D_GNU_SOURCE -I. -pthread -fno-delete-null-pointer-checks $(WARNINGS)

# Libraries' headers are not held to our warnings.
package_cflags = $(patsubst -I%,-isystem %,$(shell pkg-config --cflags $(1)))
package_libs = $(shell pkg-config --libs $(1))
sources_in = $(sort $(wildcard $(1)/*.c $(1)/*/*.c))
COMPILE = $(CC) $(BASE_CFLAGS) $(CPPFLAGS) $(CFLAGS) $(ROOM_CFLAGS) -MMD -MP -c $< -o $@
objects_of = $(patsubst %.c,$(BUILD)/obj/%.o,$(1))

.PHONY: all clean
.DELETE_ON_ERROR:
.SECONDARY:
all:
.DEFAULT_GOAL := all

include $(wildcard $(addsuffix /module.mk,proto solver web server client tests tests/* packaging))

$(BUILD)/obj/%.o: %.c
	@mkdir -p $(@D)
	$(COMPILE)

$(BUILD)/lib%.a:
	@rm -f $@
	$(AR) rcs $@ $^

clean:
	rm -rf $(BUILD)

-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
