SOLVER_PACKAGES := petsc ompi-c hdf5-openmpi
# Vector types cross only inlined calls, so the note about their calling convention is moot.
SOLVER_CFLAGS = $(call package_cflags,$(SOLVER_PACKAGES)) -ffp-contract=fast -fopenmp-simd -Wno-psabi
SOLVER_LIBS = $(call package_libs,$(SOLVER_PACKAGES)) -lcholmod -llapack -lblas $(PROTO_LIBS)

$(BUILD)/obj/solver/%.o: ROOM_CFLAGS = $(SOLVER_CFLAGS)

# The cell kernels are compiled for each geometry and instruction set.
KERNEL_SOURCE := solver/fem/volume_kernels.c
INSTRUCTION_SETS := baseline $(if $(filter x86_64-%,$(shell $(CC) -dumpmachine)),avx2 avx512)
KERNELS := $(foreach set,$(INSTRUCTION_SETS),space_$(set) revolved_$(set) plane_$(set))
KERNEL_OBJECTS := $(KERNELS:%=$(BUILD)/obj/solver/fem/volume_%.o)
KERNEL_FLAGS_plane := -DGEOMETRY=GEOMETRY_PLANE
KERNEL_FLAGS_revolved := -DGEOMETRY=GEOMETRY_REVOLVED
KERNEL_FLAGS_space := -DGEOMETRY=GEOMETRY_SPACE
KERNEL_FLAGS_baseline := -DLANES=2
KERNEL_FLAGS_avx2 := -DLANES=4 -march=x86-64-v3
KERNEL_FLAGS_avx512 := -DLANES=8 -march=x86-64-v4

# Tracking the variables of the unrolled kernels for a debugger doubles their time to compile.
$(KERNEL_OBJECTS): $(BUILD)/obj/solver/fem/volume_%.o: $(KERNEL_SOURCE)
	@mkdir -p $(@D)
	$(COMPILE) -g1 -DVOLUME_MAKER=volume_$* $(foreach word,$(subst _, ,$*),$(KERNEL_FLAGS_$(word)))

# The single-precision kernels have twice the lanes.
TANGENT_SOURCE := solver/fem/tangent_kernels.c
TANGENT_OBJECTS := $(INSTRUCTION_SETS:%=$(BUILD)/obj/solver/fem/tangent_%.o)
$(TANGENT_OBJECTS): $(BUILD)/obj/solver/fem/tangent_%.o: $(TANGENT_SOURCE)
	@mkdir -p $(@D)
	$(COMPILE) -g1 -DTANGENT_MAKER=tangent_$* $(subst -DLANES,-DDOUBLE_LANES,$(KERNEL_FLAGS_$*))

$(BUILD)/libsolver.a: $(KERNEL_OBJECTS) $(TANGENT_OBJECTS) \
	$(call objects_of,$(filter-out solver/main.c %_kernels.c,$(call sources_in,solver)))

all: $(BUILD)/rubato-solve
$(BUILD)/rubato-solve: $(BUILD)/obj/solver/main.o $(BUILD)/libsolver.a $(BUILD)/libproto.a
	$(CC) $(CFLAGS) $(LDFLAGS) $^ $(SOLVER_LIBS) -o $@
