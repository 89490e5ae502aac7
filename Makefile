# Each target first installs what it needs and the machine lacks.

export CARGO_TARGET_DIR := $(CURDIR)/target
export CMAKE_TOOLCHAIN_FILE ?= $(CURDIR)/tools/scripts/highs.cmake
# Many tests wait for Slurm, a browser or a clock, so more run at once than there are cores.
export RUST_TEST_THREADS ?= $(shell expr $$(nproc 2>/dev/null || getconf _NPROCESSORS_ONLN) + 2)
IESIM := target/release/iesim
PYTHON := $(CURDIR)/target/venv/bin/python
SCRIPTS := tools/scripts
# Always of the whole workspace: a part of it would get other features, and so be compiled anew.
CARGO_TEST := IESIM_PYTHON="$(PYTHON)" cargo test --release --locked --workspace
# The files in tests/ that `make check` runs, beside each crate's own tests.
QUICK := allocations|bad_input|data_files|library|manual_tables|pins|releases|resume
# Each of the other tests there is skipped by its whole name, since a crate may have a module named like its file.
SKIP_OTHERS = $(CARGO_TEST) --test end_to_end -- --list | sed -En '/^($(QUICK))::/!s/(.*): test$$/--skip \1/p'

.PHONY: demo check test test-long pins bench wheel dist installs fuzz weights tune study picture build lint venv
# Two installs at once would fight over apt.
.NOTPARALLEL:

# NumPy's threads would spin on the cores that other tests need.
check test test-long pins: export OPENBLAS_NUM_THREADS := 1

demo: build
	mkdir -p target/demo
	$(IESIM) run reference --out target/demo/reference.h5 --force
	$(IESIM) report target/demo/reference.h5 --out target/demo/report.html --force

check: lint
	$(CARGO_TEST) --no-run
	$(CARGO_TEST) -- --exact $$($(SKIP_OTHERS))

test: lint
	$(SCRIPTS)/install.sh browser emulator ipopt slurm
	$(CARGO_TEST) --no-run
	$(SCRIPTS)/wheel.sh target/venv target/wheel
	$(SCRIPTS)/test.sh env $(CARGO_TEST)

test-long: venv
	$(SCRIPTS)/install.sh browser
	$(CARGO_TEST) -- --ignored

pins: venv
	UPDATE_EXPECT=1 $(CARGO_TEST) -- pins:: manual_tables:: real_data::

# Python's packages are installed, and its code is checked, while clippy runs.
lint:
	$(SCRIPTS)/install.sh build python ipopt lint
	cargo fmt --all --check
	$(SCRIPTS)/python-env.sh target/venv && $(SCRIPTS)/check-python.sh target/venv & \
	cargo clippy --release --locked --workspace --all-targets --features peers -- -D warnings; \
	clippy=$$?; wait $$! && exit $$clippy

bench: export IESIM_RELEASE := $(CURDIR)/target/first-release/iesim
bench: wheel
	$(SCRIPTS)/install.sh ipopt
	$(SCRIPTS)/first-release.sh target/venv target/first-release
	$(SCRIPTS)/python-env.sh target/peers/venv tools/benches/peers/requirements.txt
	$(SCRIPTS)/python-env.sh target/peers/pymgrid tools/benches/peers/pymgrid.txt
	IESIM_PYTHON="$(CURDIR)/target/peers/venv/bin/python" cargo bench --locked --workspace --features peers --bench '*'
	target/peers/venv/bin/python tools/benches/peers/droop.py $(IESIM)
	$(PYTHON) tools/benches/peers/rolling.py $(IESIM)
	PYTHONPATH="$(CURDIR)/target/wheel/site" $(PYTHON) tools/benches/stepping.py
	$(PYTHON) tools/benches/episodes.py target/wheel/site target/first-release/wheel/site target/peers/pymgrid/bin/python

wheel: venv
	$(SCRIPTS)/wheel.sh target/venv target/wheel

dist: venv
	$(SCRIPTS)/dist.sh

installs: build wheel
	$(SCRIPTS)/check-install.sh wheel pip cargo

fuzz:
	$(SCRIPTS)/install.sh build
	tools/fuzz/run.sh 600

weights: build
	$(IESIM) train reference --set plant.genset.type=genset --out methods/surrogates/weights --force
	$(IESIM) train winter --out methods/surrogates/weights --force
	$(IESIM) train hydrogen --set plant.heat_pump.type=heat_pump --set 'plant.turbine={type: microturbine_absorption, rated_cooling: 0}' \
		--set carriers.heat.export_price=0 --out methods/surrogates/weights --force

tune: build
	$(SCRIPTS)/install.sh python
	python3 -B tools/studies/tune.py

study: build
	$(SCRIPTS)/install.sh python
	$(SCRIPTS)/python-env.sh target/study/venv tools/studies/requirements.txt
	target/study/venv/bin/python -B tools/studies/tables.py
	python3 -B tools/studies/ranking.py
	python3 -B tools/studies/dispatch.py
	python3 -B tools/studies/forecasts.py
	python3 -B tools/studies/robust.py
	python3 -B tools/studies/islands.py

picture: build venv
	$(SCRIPTS)/install.sh browser
	$(IESIM) compare reference --out target/picture --force
	$(PYTHON) $(SCRIPTS)/picture.py target/picture/report.html docs/report.png

build:
	$(SCRIPTS)/install.sh build
	cargo build --release --locked

venv:
	$(SCRIPTS)/install.sh build python
	$(SCRIPTS)/python-env.sh target/venv
