# Each target first installs what it needs and the machine lacks.

export CARGO_TARGET_DIR := $(CURDIR)/target
IESIM := target/release/iesim

.PHONY: demo test bench wheel installs fuzz weights tune study picture build
# Two installs at once would fight over apt.
.NOTPARALLEL:

demo: build
	mkdir -p target/demo
	$(IESIM) run reference --out target/demo/reference.h5 --force
	$(IESIM) report target/demo/reference.h5 --out target/demo/report.html --force

test:
	scripts/install.sh browser build emulator ipopt lint python slurm
	scripts/python-env.sh target/venv
	cargo fmt --all --check
	cargo clippy --release --locked --workspace --all-targets --features peers -- -D warnings
	scripts/check-python.sh target/venv
	IESIM_PYTHON="$(CURDIR)/target/venv/bin/python" cargo test --release --locked --workspace
	scripts/wheel.sh target/venv target/wheel
	scripts/check-install.sh wheel
	PYTHONPATH="$(CURDIR)/target/wheel/site" target/venv/bin/python -m pytest

bench:
	scripts/install.sh build ipopt python
	scripts/python-env.sh target/peers/venv benches/peers/requirements.txt
	IESIM_PYTHON="$(CURDIR)/target/peers/venv/bin/python" cargo bench --locked --workspace --features peers --bench '*'
	target/peers/venv/bin/python benches/peers/droop.py $(IESIM)
	scripts/python-env.sh target/venv
	scripts/wheel.sh target/venv target/wheel
	PYTHONPATH="$(CURDIR)/target/wheel/site" target/venv/bin/python benches/stepping.py

wheel:
	scripts/install.sh build python
	scripts/python-env.sh target/venv
	scripts/wheel.sh target/venv target/wheel

installs: build wheel
	scripts/check-install.sh wheel pip cargo

fuzz:
	scripts/install.sh build
	fuzz/run.sh 600

weights: build
	$(IESIM) train reference --set plant.genset.type=genset --out surrogates/weights --force

tune: build
	scripts/install.sh python
	python3 -B studies/tune.py

study: build
	scripts/install.sh python
	python3 -B studies/tables.py
	python3 -B studies/dispatch.py
	python3 -B studies/forecasts.py
	python3 -B studies/islands.py

picture: build
	scripts/install.sh browser python
	scripts/python-env.sh target/venv
	$(IESIM) compare reference --out target/picture --force
	target/venv/bin/python scripts/picture.py target/picture/report.html docs/report.png

build:
	scripts/install.sh build
	cargo build --release --locked
