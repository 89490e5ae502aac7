# Each target first installs what it needs and the machine lacks.

export CARGO_TARGET_DIR := $(CURDIR)/target
export CMAKE_TOOLCHAIN_FILE ?= $(CURDIR)/tools/scripts/highs.cmake
IESIM := target/release/iesim

.PHONY: demo test bench wheel installs fuzz weights tune study picture build
# Two installs at once would fight over apt.
.NOTPARALLEL:

demo: build
	mkdir -p target/demo
	$(IESIM) run reference --out target/demo/reference.h5 --force
	$(IESIM) report target/demo/reference.h5 --out target/demo/report.html --force

test:
	tools/scripts/install.sh browser build emulator ipopt lint python slurm
	tools/scripts/python-env.sh target/venv
	cargo fmt --all --check
	cargo clippy --release --locked --workspace --all-targets --features peers -- -D warnings
	tools/scripts/check-python.sh target/venv
	IESIM_PYTHON="$(CURDIR)/target/venv/bin/python" cargo test --release --locked --workspace
	tools/scripts/wheel.sh target/venv target/wheel
	tools/scripts/check-install.sh wheel
	PYTHONPATH="$(CURDIR)/target/wheel/site" target/venv/bin/python -m pytest

bench:
	tools/scripts/install.sh build ipopt python
	tools/scripts/python-env.sh target/peers/venv tools/benches/peers/requirements.txt
	IESIM_PYTHON="$(CURDIR)/target/peers/venv/bin/python" cargo bench --locked --workspace --features peers --bench '*'
	target/peers/venv/bin/python tools/benches/peers/droop.py $(IESIM)
	tools/scripts/python-env.sh target/venv
	tools/scripts/wheel.sh target/venv target/wheel
	PYTHONPATH="$(CURDIR)/target/wheel/site" target/venv/bin/python tools/benches/stepping.py

wheel:
	tools/scripts/install.sh build python
	tools/scripts/python-env.sh target/venv
	tools/scripts/wheel.sh target/venv target/wheel

installs: build wheel
	tools/scripts/check-install.sh wheel pip cargo

fuzz:
	tools/scripts/install.sh build
	tools/fuzz/run.sh 600

weights: build
	$(IESIM) train reference --set plant.genset.type=genset --out methods/surrogates/weights --force

tune: build
	tools/scripts/install.sh python
	python3 -B tools/studies/tune.py

study: build
	tools/scripts/install.sh python
	python3 -B tools/studies/tables.py
	python3 -B tools/studies/dispatch.py
	python3 -B tools/studies/forecasts.py
	python3 -B tools/studies/islands.py

picture: build
	tools/scripts/install.sh browser python
	tools/scripts/python-env.sh target/venv
	$(IESIM) compare reference --out target/picture --force
	target/venv/bin/python tools/scripts/picture.py target/picture/report.html docs/report.png

build:
	tools/scripts/install.sh build
	cargo build --release --locked
