# Builds libkerb.a and the tools into $(BUILD). `make help` lists the targets. Only `setup` installs packages.

BUILD ?= build
CFLAGS ?= -O2 -g
PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib

# Whatever asks pkg-config is expanded only in recipes, because `setup` may install it in the same run.
PACKAGES := libxml-2.0 zlib libzip libprotobuf-c jansson inih shapelib geos nlopt cairo fontconfig
PACKAGE_CFLAGS = $(patsubst -I%,-isystem %,$(shell pkg-config --cflags $(PACKAGES) proj))
# Contraction is off so that every instruction set rounds alike.
KERB_CFLAGS = -std=c11 -D_POSIX_C_SOURCE=200809L -D_FILE_OFFSET_BITS=64 -Ilib -isystem $(BUILD)/gen -fopenmp \
	-ffp-contract=off -fno-math-errno -Wall -Wextra -Wconversion $(PACKAGE_CFLAGS) \
	$(if $(filter %_avx2.c %_bench.c,$<),$(AVX2_CFLAGS)) $(PIC_CFLAGS) $(CPPFLAGS)
# One set of objects serves the tools and the shared library, and is inlined as freely as the tools' own would be.
PIC_CFLAGS = $(if $(findstring -fsanitize,$(CFLAGS)),,-fPIC -fno-semantic-interposition)
# The linker keeps only the libraries that a tool uses.
KERB_LIBS = -Wl,--as-needed -fopenmp $(shell pkg-config --libs $(PACKAGES)) -lbz2 -lcsv -lcxsparse -ltiff -ldl -lm
AVX2_CFLAGS := $(if $(filter x86_64%,$(shell $(CC) -dumpmachine)),-mavx2 -DKERB_WIDE_AVX2)
SANITIZE_CFLAGS := -O1 -g1 -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all

# $(call brief,VERB) before a command prints the verb and the file in its place. V=1 prints the command itself.
brief = $(if $(filter 1,$(V)),,@$(if $(findstring s,$(firstword -$(MAKEFLAGS))),,printf '%-8s %s\n' $(1) $(or $(2),$@);))

find_files = $(sort $(shell find $(1) -type f -name '$(2)'))
SOURCES := $(call find_files,cmd lib,*.c)
HEADERS := $(call find_files,cmd lib,*.h)
TEST_SOURCES := $(filter %_test.c %_fixture.c,$(SOURCES))
FUZZ_SOURCES := $(filter %_fuzz.c,$(SOURCES))
FUZZ_NAMES := $(notdir $(FUZZ_SOURCES:%_fuzz.c=%))
PBF_CODE := $(BUILD)/gen/import/osm/pbf.pb-c

objects_of = $(patsubst %.c,$(BUILD)/obj/%.o,$(1))
OBJECTS := $(call objects_of,$(SOURCES))
LIB_OBJECTS := $(call objects_of,$(filter-out cmd/% %_bench.c $(TEST_SOURCES) $(FUZZ_SOURCES),$(SOURCES))) $(PBF_CODE).o
TEST_OBJECTS := $(call objects_of,$(TEST_SOURCES))
SHARED_OBJECTS := $(call objects_of,$(wildcard cmd/shared/*.c))
TOOLS := $(patsubst cmd/%.c,$(BUILD)/bin/%,$(wildcard cmd/*.c))
WITH_TOOLS = PATH="$(abspath $(BUILD)/bin):$$PATH"
MORE_CHECKS := check-demand check-schemes check-studies check-design check-walking check-walkers check-streets check-calls check-sumo check-calibration check-control check-install

.PHONY: all python help setup setup-lint setup-checks demo test unit pipeline sanitize typecheck lint \
	lint-format lint-shell lint-manual lint-python lint-script bench experiments check-real check-exports clean \
	$(MORE_CHECKS) setup-fuzz fuzz fuzzers $(FUZZ_NAMES:%=fuzz-%)
.DELETE_ON_ERROR:

all: $(TOOLS) $(BUILD)/libkerb.a $(BUILD)/public/libkerb.a $(if $(PIC_CFLAGS),python) ## build the library and the tools; V=1 shows each command

help:
	@sed -n 's/^\([a-z-]*\):.*## /\1:/p' Makefile | awk -F: '{ printf "  %-13s %s\n", $$1, $$2 }'

# Packages. With `setup` among the goals all else waits for it, and it brings what the other goals need.

wanted = $(filter $(1),$(MAKECMDGOALS))
SETUP := $(if $(call wanted,setup setup-lint setup-checks setup-fuzz),setup)
MORE_GROUPS := $(if $(call wanted,setup-lint lint),lint) $(if $(call wanted,setup-checks bench check-%),checks) \
	$(if $(call wanted,experiments experiment-%),experiments) \
	$(if $(call wanted,deb check-install),deb) $(if $(call wanted,setup-fuzz fuzz fuzz-%),fuzz)

# Debian 12 has no ruff.
WITH_RUFF = PATH="$$PATH:$(abspath $(BUILD)/ruff/bin)";
NO_RUFF = echo "Linting needs ruff. Put it on PATH; or put micromamba there, and run 'make setup-lint'." >&2; exit 1

setup: ## install the Debian packages that building and testing need
	scripts/setup build test $(strip $(MORE_GROUPS))

setup-lint: setup ## and those of lint, with ruff in the build folder unless it is on PATH
	@$(WITH_RUFF) command -v ruff >/dev/null || { command -v micromamba >/dev/null || { $(NO_RUFF); }; \
		micromamba create --quiet --yes --prefix "$(abspath $(BUILD)/ruff)" --channel conda-forge ruff; }
setup-fuzz: setup ## and those of fuzz
setup-checks: setup ## and those of bench and the checks, with npm's glTF validator in the build folder
	@[ -d $(BUILD)/npm/node_modules/gltf-validator ] || \
		npm install --prefix $(BUILD)/npm --no-audit --no-fund --ignore-scripts gltf-validator@2.0.0-dev.3.10

# A stamp for each group of packages that has been found.
$(addprefix $(BUILD)/found/,build test deb lint fuzz experiments): $(BUILD)/found/%: scripts/setup | $(SETUP)
	@CC='$(CC)' CPPFLAGS='$(CPPFLAGS)' scripts/setup --check $*
	@mkdir -p $(@D) && touch $@

# Building

$(OBJECTS): $(BUILD)/obj/%.o: %.c | $(BUILD)/found/build $(PBF_CODE).h
	@mkdir -p $(@D)
	$(call brief,compile,$<) $(CC) $(KERB_CFLAGS) $(CFLAGS) -MMD -MP -c $< -o $@

$(TEST_OBJECTS): | $(BUILD)/found/test

# Pairing x with y in one register takes them through memory, which costs a pedestrian more than it saves.
$(BUILD)/obj/lib/models/forces/%.o $(BUILD)/obj/lib/models/wayfinding/%.o $(BUILD)/obj/lib/sim/space/%.o: \
	KERB_CFLAGS += -fno-tree-slp-vectorize

$(BUILD)/gen/%.pb-c.c $(BUILD)/gen/%.pb-c.h: lib/%.proto | $(BUILD)/found/build
	@mkdir -p $(@D)
	$(call brief,generate) protoc-c --proto_path=lib --c_out=$(BUILD)/gen $<

$(PBF_CODE).o: $(PBF_CODE).c
	$(call brief,compile,$<) $(CC) $(KERB_CFLAGS) $(CFLAGS) -c $< -o $@

$(filter $(BUILD)/obj/lib/import/osm/pbf%,$(OBJECTS)): $(PBF_CODE).h

# roadview's page: its styles, and its scripts without indents or comments, go into its HTML, and that into a C array.
PAGE := lib/export/page
PAGE_SCRIPTS := $(filter-out %/viewer.js,$(call find_files,$(PAGE),*.js)) $(PAGE)/viewer.js
$(BUILD)/gen/export/page/page.inc: $(PAGE)/page.html $(PAGE)/page.css $(PAGE_SCRIPTS)
	@mkdir -p $(@D)
	@sed 's/^ *//; /^\/\*.*\*\/$$/d; /^\/\*/,/\*\/$$/d' $(PAGE_SCRIPTS) >$(@D)/page.js
	$(call brief,generate) sed -e '/\/\* styles/r $(PAGE)/page.css' -e '/\/\* scripts/r $(@D)/page.js' $< | \
		od -An -v -tu1 | sed 's/[0-9][0-9]*/&,/g' >$@

$(BUILD)/obj/$(PAGE)/page.o $(BUILD)/lint/$(PAGE)/page.typed: $(BUILD)/gen/export/page/page.inc

# PROJ is loaded on first use, by the name that the linker would have recorded.
PROJ_LIBRARY = $(shell objdump -p $(shell pkg-config --variable=libdir proj)/libproj.so | awk '/SONAME/ { print $$2 }')
$(BUILD)/obj/lib/geom/projection.o: KERB_CFLAGS += $(if $(PROJ_LIBRARY),-DKERB_PROJ_LIBRARY='"$(PROJ_LIBRARY)"')

# So is libgeotiff, which would bring PROJ with it.
GEOTIFF_LIBRARY = $(shell objdump -p $(shell $(CC) -print-file-name=libgeotiff.so) | awk '/SONAME/ { print $$2 }')
$(BUILD)/obj/lib/design/ground/geotiff.o: KERB_CFLAGS += $(if $(GEOTIFF_LIBRARY),-DKERB_GEOTIFF_LIBRARY='"$(GEOTIFF_LIBRARY)"')

# A saved state is the library's own structs, so it names the source and the kind of machine that it is good for.
$(BUILD)/gen/sim/build.h: $(filter-out cmd/% %_bench.c %_fixture.h $(TEST_SOURCES) $(FUZZ_SOURCES),$(SOURCES) $(HEADERS))
	@mkdir -p $(@D)
	@{ $(CC) -dumpmachine && cat $^; } | sha256sum | sed -E 's/(.{12}).*/#define KERB_BUILD "\1"/' >$@

$(BUILD)/obj/lib/sim/state_file.o $(BUILD)/lint/lib/sim/state_file.typed: $(BUILD)/gen/sim/build.h

$(BUILD)/libkerb.a: $(LIB_OBJECTS)
	@rm -f $@
	$(call brief,archive) $(AR) qcs $@ $^

$(TOOLS): $(BUILD)/bin/%: $(BUILD)/obj/cmd/%.o $(SHARED_OBJECTS) $(BUILD)/libkerb.a
	@mkdir -p $(@D)
	$(call brief,link) $(CC) $(CFLAGS) $(LDFLAGS) $^ $(KERB_LIBS) -o $@

$(BUILD)/unit-tests: $(TEST_OBJECTS) $(BUILD)/libkerb.a
	$(call brief,link) $(CC) $(CFLAGS) $(LDFLAGS) $^ $(KERB_LIBS) $(shell pkg-config --libs criterion) -o $@

clean: ## remove all that was built
	rm -rf $(BUILD)

# Installing

# The installed library has only what kerb.h needs, in one object whose other names are local. Its libraries are
# named as they are at run time, so a program links without their development packages.
PUBLIC_NAMES = $(shell grep -oP '^[a-z].*\K\bkerb_\w+(?=\x28)' lib/public/kerb.h)
$(BUILD)/public/libkerb.a: $(BUILD)/libkerb.a
	@mkdir -p $(@D) && rm -f $@
	@$(CC) -r -nostdlib $(PUBLIC_NAMES:%=-u %) $< -o $(@D)/kerb.o
	@objcopy --wildcard --keep-global-symbol='__*' $(PUBLIC_NAMES:%=--keep-global-symbol=%) $(@D)/kerb.o
	@echo 'int main(void) { return 0; }' | $(CC) $(CFLAGS) $(LDFLAGS) $(@D)/kerb.o -x c - $(KERB_LIBS) -o $(@D)/probe
	@echo $(filter -L%,$(LDFLAGS) $(KERB_LIBS)) $$(objdump -p $(@D)/probe | \
		awk '$$1 == "NEEDED" && $$2 !~ /^(ld|lib(c|asan|ubsan)\.)/ { print "-l:" $$2 }') -ldl >$(@D)/libs
	$(call brief,archive) $(AR) qcs $@ $(@D)/kerb.o
	@rm $(@D)/probe $(@D)/kerb.o

# The shared library has the same names, and no others.
$(BUILD)/public/libkerb.so.0: $(BUILD)/libkerb.a
	@mkdir -p $(@D)
	@echo '{ global: $(PUBLIC_NAMES:%=%;) local: *; };' >$(@D)/names
	$(call brief,link) $(CC) -shared $(CFLAGS) $(LDFLAGS) -Wl,-soname,$(@F),--version-script,$(@D)/names,--no-undefined,-z,nodelete \
		$(PUBLIC_NAMES:%=-u %) $< $(KERB_LIBS) -o $@

python: $(BUILD)/python/kerb/__init__.py ## build the Python module, for use with PYTHONPATH=build/python

$(BUILD)/python/kerb/__init__.py: lib/public/kerb.py $(BUILD)/public/libkerb.so.0
	@mkdir -p $(@D) && touch $(@D)/py.typed
	@ln -sf ../../public/libkerb.so.0 $(@D)/libkerb.so
	@cp $< $@

VERSION = $(shell sed -n 's/.*KERB_VERSION "\(.*\)"/\1/p' lib/base/version.h)
PACKAGING = BUILD="$(BUILD)" VERSION=$(VERSION) PREFIX="$(PREFIX)" LIBDIR="$(LIBDIR)" DESTDIR="$(DESTDIR)" CC="$(CC)" \
	PYTHON="$(PYTHON)" PYTHONDIR="$(PYTHONDIR)"
.PHONY: install uninstall dist deb

install: all ## put the tools, the manual, the libraries, the Python module and sample data under PREFIX (/usr/local), within any DESTDIR
	$(PACKAGING) scripts/package/install put

uninstall: ## take them away again
	$(PACKAGING) scripts/package/install remove

dist: ## pack the source as a tarball in the build folder
	@$(PACKAGING) scripts/package/dist

deb: all | $(BUILD)/found/deb ## make a Debian package in the build folder; MAINTAINER fills that field
	@$(PACKAGING) scripts/package/deb $(PROJ_LIBRARY) $(GEOTIFF_LIBRARY)

# Running

demo: all ## run traffic on the bundled town, into build/demo
	@mkdir -p $(BUILD)/demo
	$(WITH_TOOLS) bash -o pipefail -c \
		'osm2graph testdata/town.osm | cellify | simrun --trips 200 -o "$(BUILD)/demo/town.traj"'
	$(WITH_TOOLS) traj2csv --lonlat "$(BUILD)/demo/town.traj" -o "$(BUILD)/demo/tracks.csv"
	$(WITH_TOOLS) roadview "$(BUILD)/demo/town.traj" -o "$(BUILD)/demo/town.png"
	$(WITH_TOOLS) roadview "$(BUILD)/demo/town.traj" -o "$(BUILD)/demo/town.html"
	@head -n 4 $(BUILD)/demo/tracks.csv
	@echo "... $$(wc -l <$(BUILD)/demo/tracks.csv) lines in $(BUILD)/demo/tracks.csv"
	@echo "Look at $(BUILD)/demo/town.png, and open $(BUILD)/demo/town.html in a browser."

test: unit pipeline ## run both kinds of test

unit: $(BUILD)/unit-tests ## run the library's tests
	$(BUILD)/unit-tests

pipeline: all | $(BUILD)/found/test ## run the tools' tests; with KERB_SLOW_TESTS=1, the slow ones too
	KERB_BIN=$(BUILD)/bin scripts/tests/run-tests

# A test may expect a failure, and Criterion overlooks a leak, so any report at all fails the run. The leak checker of
# gcc 12 can crash if it follows the thread-local storage of a library that is loaded late, as PROJ is.
REPORTS = $(abspath $(BUILD)/sanitize/reports)
# The tests are mostly short processes, which start much sooner with less to relocate. clang links so anyway.
QUICK_START = $(if $(findstring clang,$(shell $(CC) --version)),,-fno-pie -no-pie -static-libasan -static-libubsan)
sanitize: | $(SETUP) ## run both kinds of test under ASan and UBSan
	@rm -rf "$(REPORTS)" && mkdir -p "$(REPORTS)"
	ASAN_OPTIONS='exitcode=99:intercept_tls_get_addr=0:log_path="$(REPORTS)/asan"' UBSAN_OPTIONS=exitcode=99:print_stacktrace=1 \
		$(MAKE) --no-print-directory BUILD=$(BUILD)/sanitize CFLAGS='$(SANITIZE_CFLAGS) $(QUICK_START)' test; \
		status=$$?; ! grep -r '' "$(REPORTS)" -h && exit $$status

bench: all $(BUILD)/bare-kernel ## measure speed and size, beside SUMO; BENCHMARKS="road maps" picks some
	$(WITH_TOOLS) KERB_KERNEL=$(abspath $(BUILD)/bare-kernel) scripts/bench/run $(BENCHMARKS)

$(BUILD)/bare-kernel: $(call objects_of,lib/sim/lane/kernel/kernel_bench.c)
	$(call brief,link) $(CC) $(CFLAGS) $(LDFLAGS) $^ -fopenmp -lm -o $@

# The experiments' own Makefile runs in its folder.
EXPERIMENT = $(MAKE) --no-print-directory -C scripts/experiments BUILD=$(if $(filter /%,$(BUILD)),,../../)$(BUILD) \
	KERB_DATA="$${KERB_DATA:+$$(realpath -m "$$KERB_DATA")}"

experiments: $(TOOLS) | $(BUILD)/found/experiments ## measure the published results again; experiment-NAME does one
	+@$(EXPERIMENT)

experiment-%: $(TOOLS) | $(BUILD)/found/experiments
	+@$(EXPERIMENT) $*

check-real: all ## run and audit the real maps in $KERB_DATA; also check-design, -walking, -walkers, -streets, -calls, -sumo, -calibration, -control, -demand, -studies, -install
	$(WITH_TOOLS) scripts/checks/check-real

$(MORE_CHECKS): check-%: all
	$(WITH_TOOLS) scripts/checks/$@

check-exports: all ## give roadexport's formats to GDAL, SUMO and the glTF validator
	$(WITH_TOOLS) NODE_PATH="$(abspath $(BUILD)/npm/node_modules)" scripts/checks/check-exports

# Fuzzing. Each lib/**/NAME_fuzz.c is a target, which clang builds with a library of its own.

FUZZ_SECONDS ?= 600

fuzz: $(FUZZ_NAMES:%=fuzz-%) ## fuzz each parser for FUZZ_SECONDS under ASan and UBSan; fuzz-NAME runs one

$(FUZZ_NAMES:%=fuzz-%): fuzz-%: fuzzers $(BUILD)/fuzz/seeds/made
	scripts/tests/fuzz $(BUILD)/fuzz $* $(FUZZ_SECONDS)

fuzzers: | $(BUILD)/found/fuzz
	$(MAKE) --no-print-directory BUILD=$(BUILD)/fuzz CC=clang CFLAGS='$(SANITIZE_CFLAGS) -fsanitize=fuzzer-no-link' \
		$(FUZZ_NAMES:%=$(BUILD)/fuzz/fuzzers/%)

$(BUILD)/fuzz/seeds/made: scripts/tests/fuzz-seeds $(wildcard testdata/inputs/* testdata/v1/*) $(TOOLS) \
		| $(BUILD)/found/fuzz
	$(WITH_TOOLS) scripts/tests/fuzz-seeds $(@D)
	@touch $@

$(BUILD)/fuzzers/%: $(call objects_of,$(FUZZ_SOURCES) lib/base/files/fuzz_fixture.c) $(BUILD)/libkerb.a
	@mkdir -p $(@D)
	$(call brief,link) $(CC) $(CFLAGS) -fsanitize=fuzzer $(LDFLAGS) $(filter %/$*_fuzz.o %_fixture.o %.a,$^) $(KERB_LIBS) -o $@

# Checking the code. Each file's result is kept until it or a header of its changes.

TYPED := $(SOURCES:%.c=$(BUILD)/lint/%.typed)
TIDIED := $(SOURCES:%.c=$(BUILD)/lint/%.tidied)
scripts_in = $(sort $(shell find scripts .ci -type f -name '*.$(1)'; grep -rlE '^.!/.*$(2)' scripts .ci))
SHELL_SCRIPTS = $(call scripts_in,sh,sh$$) scripts/package/kerb.bash
PYTHON_SCRIPTS = lib/public/kerb.py $(call scripts_in,py,python3$$)
# How far the static analyser explores each function. Its own limit takes several times as long.
ANALYZER_NODES ?= 50000
PYTHON ?= /usr/bin/python3

$(TYPED): $(BUILD)/lint/%.typed: %.c | $(BUILD)/found/build $(BUILD)/found/test $(PBF_CODE).h
	@mkdir -p $(@D)
	@$(CC) $(KERB_CFLAGS) -Werror -fsyntax-only -MMD -MP -MT $@ -MF $(@:.typed=.d) $<
	@touch $@

$(TIDIED): $(BUILD)/lint/%.tidied: %.c $(BUILD)/lint/%.typed .clang-tidy | $(BUILD)/found/lint
	@clang-tidy --quiet $(if $(filter $(TEST_SOURCES),$<),--checks=$(TEST_EXEMPTIONS)) $< -- $(KERB_CFLAGS) \
		-fno-caret-diagnostics -Xclang -analyzer-config -Xclang max-nodes=$(ANALYZER_NODES)
	@touch $@

# Criterion's assertions expand to branches, which would count against the test that holds them.
TEST_EXEMPTIONS := -readability-function-cognitive-complexity,-readability-function-size

typecheck: $(TYPED) ## compile everything with warnings as errors

lint: lint-format lint-shell lint-manual lint-python lint-script $(TIDIED) ## run typecheck and every linter

lint-format: | $(BUILD)/found/lint
	@clang-format --dry-run --Werror $(SOURCES) $(HEADERS)

lint-shell: | $(BUILD)/found/lint
	shellcheck --external-sources $(SHELL_SCRIPTS)

lint-manual: | $(BUILD)/found/lint
	mandoc -Tlint -Wwarning man/*.[1-9]

# Debian's eslint looks for its modules in Debian's place only if node is Debian's too.
lint-script: | $(BUILD)/found/lint
	tsc --allowJs --checkJs --noEmit --strict --target es2020 --lib es2020,dom,dom.iterable --typeRoots $(PAGE) $(PAGE_SCRIPTS)
	NODE_PATH=/usr/share/nodejs:/usr/lib/nodejs eslint --format unix --max-warnings 0 $(PAGE_SCRIPTS) scripts/tests/*.js

lint-python: | $(BUILD)/found/lint $(call wanted,setup-lint)
	@$(WITH_RUFF) command -v ruff >/dev/null || { $(NO_RUFF); }
	$(WITH_RUFF) ruff check --quiet --no-cache --line-length 110 --select E,F,W $(PYTHON_SCRIPTS)
	$(PYTHON) -m mypy --strict --ignore-missing-imports --scripts-are-modules --cache-dir $(BUILD)/lint/mypy \
		$(filter-out scripts/tests/%,$(PYTHON_SCRIPTS))

-include $(wildcard $(OBJECTS:.o=.d) $(TYPED:.typed=.d))
