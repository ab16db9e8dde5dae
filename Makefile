# A thin front to CMake and Ninja. Every target installs what it needs first.
#
#   make              the programs, optimised, in build/bin/
#   make libraries    libgtpack and libgtpack-runtime, .a and .so, in build/lib/
#   make python       the Python module over them, in build/python/
#   make demo         build, sign, verify, show, extract and run the example pack
#   make install      programs, libraries, headers and man pages, under PREFIX
#   make package      a wheel, a .deb and a tarball, in build/packages/
#   make proofs       try a clone and every package on a fresh Debian; slow, and needs root
#   make docs         rewrite docs/commands.md from the tables of commands
#   make promises     the same, and the lists of what must never break
#   make test         every test; or one half of them:
#   make test-unit    the C tests       (UNIT=json runs tests/base/test_json.c alone)
#   make test-cli     the Python tests  (PYTEST_ARGS='tests/project/test_cli.py -k help')
#   make coverage     every test under ASan and UBSan; fails unless 90% of src/ runs
#   make bench        the table of speeds (BENCH_ARGS=--help)
#   make fuzz         every fuzz target, or one (TARGET=zip SECONDS=300)
#   make lint         formatters, linters and the layer check
#
# Settings go on the command line or in local.mk, which git ignores.
-include local.mk

comma := ,
# Release, or Debug, which compiles quickly.
BUILD_TYPE ?= Release
# address,undefined or thread. Each gets a build folder of its own.
SANITIZE ?=
BUILD_DIR ?= build$(if $(SANITIZE),/$(subst $(comma),-,$(SANITIZE)))
# 1 makes compiler warnings errors.
WERROR ?= 0
JOBS ?= $(shell nproc)
# Where downloads and the Python environment are kept.
GTPACK_DEPS ?= build/deps
CMAKE_ARGS ?=
PREFIX ?= /usr/local
# What to fuzz, and for how long each.
TARGET = $(basename $(notdir $(wildcard fuzz/*.c)))
SECONDS = 300

override GTPACK_DEPS := $(abspath $(GTPACK_DEPS))
export GTPACK_DEPS
export GTPACK_BUILD_DIR := $(abspath $(BUILD_DIR))
export GTPACK_SANITIZE := $(SANITIZE)
export TSAN_OPTIONS ?= suppressions="$(CURDIR)/tests/support/tsan.supp"

settings := $(strip -DCMAKE_BUILD_TYPE=$(BUILD_TYPE) -DGTPACK_SANITIZE=$(SANITIZE) \
    -DGTPACK_WERROR=$(WERROR) -DGTPACK_DEPS="$(GTPACK_DEPS)" $(CMAKE_ARGS))
build := cmake --build $(BUILD_DIR) --parallel $(JOBS) --target

.PHONY: programs libraries demo test test-unit test-cli coverage bench fuzz lint configure clean
.PHONY: python installable install package docs promises proofs
.NOTPARALLEL:

programs: configure
	@$(build) programs

libraries: configure
	@$(build) libraries

python: libraries
	@tools/setup python
	@rm -rf $(BUILD_DIR)/python && mkdir $(BUILD_DIR)/python
	@cp -R bindings/python/gtpack $(BUILD_DIR)/python && ln -s ../lib $(BUILD_DIR)/python/lib
	@"$(GTPACK_DEPS)/venv/bin/python" bindings/python/declare.py \
	    $(BUILD_DIR)/python/gtpack/_declarations.py

installable: configure
	@$(build) installable

install: installable
	@cmake --install $(BUILD_DIR) --prefix "$(PREFIX)"

package: installable
	@tools/setup package
	@[ ! -d $(BUILD_DIR)/lib/gtpack ] || tools/crate-licences $(BUILD_DIR)/wasmtime-crates.txt
	@rm -rf $(BUILD_DIR)/packages
	@cpack --config $(BUILD_DIR)/CPackConfig.cmake
	@[ ! -d $(BUILD_DIR)/lib/gtpack ] || tools/wheel $(BUILD_DIR)/packages/*.tar.gz

proofs:
	@tools/proofs

docs: programs
	@python3 -B tools/reference/generate.py page docs/commands.md \
	    $(BUILD_DIR)/bin/greentic-pack $(BUILD_DIR)/bin/greentic-bundle

promises: docs
	@GTPACK_REFRESH_PROMISES=1 $(MAKE) --no-print-directory test-cli PYTEST_ARGS=tests/project/test_promises.py

demo: programs
	@tools/demo

test: test-unit test-cli

test-unit: configure
	@$(build) $(if $(UNIT),test_$(UNIT),unit_tests)
	@ctest --test-dir $(BUILD_DIR) --parallel $(JOBS) --output-on-failure \
	    $(if $(UNIT),--tests-regex '^$(UNIT)$$')
	@sed -n '/^SKIPPED/p' $(BUILD_DIR)/Testing/Temporary/LastTest.log

# A sanitized build is never installed.
test-cli: $(if $(SANITIZE),programs,installable python)
	@tools/setup test
	@"$(GTPACK_DEPS)/venv/bin/python" -m pytest --numprocesses 2 $(PYTEST_ARGS)

coverage:
	@tools/setup coverage
	@[ ! -d build/coverage ] || find build/coverage -name '*.gcda' -delete
	@$(MAKE) --no-print-directory test BUILD_DIR=build/coverage BUILD_TYPE=Debug \
	    SANITIZE=address,undefined CMAKE_ARGS="$(CMAKE_ARGS) -DGTPACK_COVERAGE=ON"
	@gcovr -j $(JOBS) --filter src/ --fail-under-line 90 --print-summary \
	    --output build/coverage/lines.txt build/coverage

bench: programs
	@tools/setup bench
	@$(build) bench_programs
	@"$(GTPACK_DEPS)/venv/bin/python" bench/run.py $(BENCH_ARGS)

fuzz:
	@tools/setup fuzz
	@CC=clang CXX=clang++ CFLAGS=-O1 CXXFLAGS=-O1 $(MAKE) --no-print-directory configure \
	    BUILD_DIR=build/fuzz BUILD_TYPE=None SANITIZE=address,undefined,fuzzer-no-link
	@cmake --build build/fuzz --parallel $(JOBS) --target $(addprefix fuzz_,$(TARGET))
	@printf '%s\n' $(TARGET) | xargs -n 1 -P $(JOBS) tools/fuzz build/fuzz $(SECONDS)

lint:
	@tools/lint

# CMake runs again only when a setting has changed.
configure:
	@tools/setup build
	@if [ "$$(cat $(BUILD_DIR)/settings 2>/dev/null)" != '$(settings)' ]; then \
	    cmake -S . -B $(BUILD_DIR) -G Ninja --log-level=NOTICE $(settings) && \
	    echo '$(settings)' >$(BUILD_DIR)/settings; \
	fi

clean:
	rm -rf $(BUILD_DIR)
