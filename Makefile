FEEGATE := target/release/feegate
PYTHON_BIN := target/python/bin
PYTHON_FILES := examples/*.py scripts/*.py tests/cli/serve/*.py
CORE ?= nfee ffee nfee-flight
SEED ?= 1
SEEDS ?= $(SEED)
TMR ?= 0
TMR_OPTION := $(if $(filter-out 0,$(TMR)),--tmr)
export FEEGATE_CACHE ?= $(CURDIR)/target/cache

.PHONY: help verify prove test rtl docs synth verify-netlist synth-vendors bench coverage mutate upsets fuzz package lint build simulator python

help: ## List the targets
	@sed -n 's/^\([a-z-]*\):.*## \(.*\)/\1|\2/p' Makefile | awk -F'|' '{ printf "make %-15s %s\n", $$1, $$2 }'

verify: simulator build ## Run the regression; ARGS="--long" passes options
	$(FEEGATE) verify $(TMR_OPTION) $(ARGS)

prove: build ## Prove the blocks' invariants; ARGS="--filter rmap" picks some
	@scripts/require.sh yosys
	$(FEEGATE) prove $(ARGS)

test: simulator python build ## Run every test, then the regression
	@scripts/require.sh iverilog yosys
	cargo test --release --locked --workspace --target-dir target
	$(FEEGATE) verify --junit target/junit.xml

rtl: build ## Write the Verilog into rtl/
	$(FEEGATE) emit

docs: simulator python ## Write the generated parts of docs/, and the FuseSoC files
	UPDATE_EXPECT=1 cargo test --release --locked --workspace --target-dir target generated_page

synth: build ## Build ECP5 bitstreams and check timing and size; CORE=nfee SEEDS="1 2 3" TMR=1
	@scripts/require.sh python3
	@for core in $(CORE); do scripts/synth.sh $$core $(SEEDS) || exit; done

verify-netlist: simulator build ## Run the lockstep scenarios on Yosys's netlist; CORE=nfee
	scripts/netlist.sh $(CORE)
	$(FEEGATE) verify $(CORE) --quick --rtl target/netlist $(ARGS)

synth-vendors: build ## Check that memories map to block RAM in three more families; CORE=nfee TMR=1
	@scripts/require.sh python3
	scripts/synth-vendors.sh $(CORE)

bench: simulator ## Measure speed and memory against baselines, into target/bench/ratios.json
	@scripts/require.sh cargo iverilog
	cargo bench --locked --target-dir target --bench speed --bench scale

coverage: ARGS ?= --quick
coverage: simulator build ## Print line and toggle coverage for each module; CORE=nfee
	@scripts/require.sh python3
	$(FEEGATE) verify $(CORE) --coverage target/coverage.dat $(ARGS)
	python3 scripts/coverage_report.py target/coverage.dat

mutate: BUILD_ARGS = --bins --example hunt
mutate: simulator build ## Plant 200 faults and count those caught; CORE=nfee SEED=1 FAULTS="7 12"
	@scripts/require.sh python3 yosys
	@status=0; for core in $(CORE); do scripts/mutate.sh $$core $(SEED) $(FAULTS) || status=1; done; exit $$status

upsets: simulator build ## Flip every flip-flop at work, and see what comes of it; CORE=nfee SEED=1 TMR=1
	$(FEEGATE) upsets $(CORE) --seed $(SEED) $(TMR_OPTION) $(ARGS)

fuzz: simulator ## Compare the engines on fresh random blocks; MINUTES=10, or DESIGN=7 for one
	@scripts/require.sh cargo iverilog
	scripts/fuzz.sh $(or $(MINUTES),10) $(DESIGN)

package: simulator ## Package the crates, then install the command from them and try it
	@scripts/require.sh cargo
	scripts/package.sh $(ARGS)

lint: python ## Lint the Rust, the Python, the scripts and the Verilog, and check that rtl/ is current
	@scripts/require.sh cargo verilator iverilog yosys shellcheck
	cargo fmt --all --check
	cargo clippy --locked --workspace --all-targets -- -D warnings
	cargo package --quiet --locked --workspace --exclude feegate-fuzz --exclude cds --allow-dirty --no-verify
	shellcheck .ci/run scripts/*.sh
	$(PYTHON_BIN)/ruff check --no-cache $(PYTHON_FILES)
	$(PYTHON_BIN)/ruff format --no-cache --check $(PYTHON_FILES)
	$(PYTHON_BIN)/mypy --strict --cache-dir target/mypy $(PYTHON_FILES)
	$(MAKE) build
	$(FEEGATE) emit --check
	$(FEEGATE) emit --tmr --out target/rtl-tmr
	scripts/lint-rtl.sh rtl/* target/rtl-tmr/*

build: ## Build target/release/feegate
	@scripts/require.sh cargo c++
	cargo build --release --locked --target-dir target $(BUILD_ARGS)

python:
	@scripts/python-env.sh >/dev/null

simulator:
	@scripts/require.sh verilator c++
