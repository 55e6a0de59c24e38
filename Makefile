.PHONY: demo test test-minimal test-flint test-long lint peers setup

demo: setup
	cargo run --release --example demo

test: setup target/test-venv
	cargo test --features cli

# Without default features, and with no C compiler within reach.
test-minimal:
	CC=false cargo test --no-default-features

# The feature `flint`. All three commands share one profile and one set of features, and so one build
# of FLINT.
VALGRIND = valgrind --quiet --error-exitcode=1 --leak-check=full --errors-for-leak-kinds=definite,indirect
test-flint:
	@scripts/setup.sh flint
	cargo test --features cli,flint --lib --test cli -- expr:: language::
	cargo clippy --all-targets --features cli,flint -- -D warnings
	cargo test --features cli,flint --lib --config 'target."cfg(unix)".runner="$(VALGRIND)"' -- \
		values_agree_with_mpmath parts_may_overflow

# The whole seeded families, and the fuzzers.
test-long: setup
	cargo test --release --features cli --tests -- --ignored --nocapture

lint: setup target/lint-venv
	cargo fmt --check
	cargo clippy --all-targets --features cli -- -D warnings
	cargo clippy --all-targets -- -D warnings
	cargo clippy --all-targets --no-default-features -- -D warnings
	RUSTDOCFLAGS="-D warnings" cargo doc --no-deps
	RUSTDOCFLAGS="-D warnings" cargo doc --no-deps --no-default-features
	target/lint-venv/bin/ruff check --no-cache peers
	target/lint-venv/bin/ruff format --no-cache --check peers
	target/lint-venv/bin/mypy --disallow-untyped-defs --cache-dir target/mypy peers

peers: setup
	peers/run.sh

setup:
	@scripts/setup.sh

target/lint-venv:
	python3 -m venv $@ && $@/bin/pip install --quiet --disable-pip-version-check ruff==0.17.8 mypy==2.5.0 || { rm -rf $@; exit 1; }

# The tests run exported Python.
target/test-venv:
	python3 -m venv $@ && $@/bin/pip install --quiet --disable-pip-version-check 'numpy>=2' || { rm -rf $@; exit 1; }
