FEEGATE := target/release/feegate
PYTHON_BIN := target/python/bin
export FEEGATE_CACHE ?= $(CURDIR)/target/cache

.PHONY: help verify test rtl docs lint build simulator python

help: ## List the targets
	@sed -n 's/^\([a-z-]*\):.*## \(.*\)/\1|\2/p' Makefile | awk -F'|' '{ printf "make %-10s %s\n", $$1, $$2 }'

verify: simulator build ## Run the regression; ARGS="--long" passes options
	$(FEEGATE) verify $(ARGS)

test: simulator python build ## Run every test, then the regression
	cargo test --release --locked --workspace --target-dir target
	$(FEEGATE) verify --junit target/junit.xml

rtl: build ## Write the Verilog into rtl/
	$(FEEGATE) emit

docs: ## Write the generated pages of docs/
	UPDATE_EXPECT=1 cargo test --release --locked --workspace --target-dir target generated_page

lint: python build ## Lint the Rust, the Python, the scripts and the Verilog, and check that rtl/ is current
	@scripts/require.sh verilator iverilog yosys shellcheck
	cargo fmt --all --check
	cargo clippy --locked --workspace --all-targets -- -D warnings
	shellcheck .ci/run scripts/*.sh
	$(PYTHON_BIN)/ruff check --no-cache examples
	$(PYTHON_BIN)/ruff format --no-cache --check examples/*.py
	$(PYTHON_BIN)/mypy --strict --cache-dir target/mypy examples/*.py
	$(FEEGATE) emit --check
	scripts/lint-rtl.sh rtl/*

build: ## Build target/release/feegate
	@scripts/require.sh cargo c++
	cargo build --release --locked --target-dir target

python:
	@scripts/python-env.sh >/dev/null

simulator:
	@scripts/require.sh verilator c++
