# Builds the harnesses and the addon with sanitizers, into $(OUT). scripts/fuzz.ts and scripts/sanitize.ts run it.
NATIVE := ../../native
CXXFLAGS := -std=c++20 -O1 -g1 -fPIC -MMD -I$(NATIVE) -D_GLIBCXX_ASSERTIONS
ADDON_FLAGS := -I$(NODE_HEADERS) -I../../node_modules/node-addon-api -DNAPI_VERSION=8 -DNAPI_CPP_EXCEPTIONS \
  -DNODE_ADDON_API_CPP_EXCEPTIONS_ALL -DNODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS

ADDRESS := -fsanitize=address,undefined -fno-sanitize-recover=all
FUZZING := -fsanitize=fuzzer-no-link -DFUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
THREAD := -fsanitize=thread

vpath %.cpp $(NATIVE)
ALL := $(patsubst $(NATIVE)/%.cpp,%.o,$(wildcard $(NATIVE)/*/*.cpp $(NATIVE)/*/*/*.cpp))
CORE := $(filter-out addon/%,$(ALL))

$(OUT)/address/%.o: %.cpp
	@mkdir -p $(@D)
	clang++ $(CXXFLAGS) $(ADDON_FLAGS) $(ADDRESS) $(FUZZING) -c $< -o $@

# The shared TSan runtime of clang 14 crashes any program that preloads it. That of GCC works.
$(OUT)/thread/%.o: %.cpp
	@mkdir -p $(@D)
	g++ $(CXXFLAGS) $(ADDON_FLAGS) $(THREAD) -c $< -o $@

$(OUT)/%_fuzzer: $(OUT)/address/%_fuzzer.o $(addprefix $(OUT)/address/,$(CORE))
	clang++ $(ADDRESS) -fsanitize=fuzzer $^ -o $@

$(OUT)/kernel_check: $(addprefix $(OUT)/address/,kernel_check.o emulated_avx512.o $(CORE))
	clang++ $(ADDRESS) -fsanitize=fuzzer-no-link $^ -o $@

# Node gets the sanitizer's runtime through LD_PRELOAD.
$(OUT)/address/build/Release/blockfm.node: $(addprefix $(OUT)/address/,$(ALL))
	@mkdir -p $(@D)
	clang++ -shared $^ -o $@

$(OUT)/thread/build/Release/blockfm.node: $(addprefix $(OUT)/thread/,$(ALL))
	@mkdir -p $(@D)
	g++ -shared $^ -o $@

.SECONDARY:
-include $(wildcard $(OUT)/*/*.d $(OUT)/*/*/*.d $(OUT)/*/*/*/*.d)
