PYTHON ?= python3
BIN := .venv/bin
# Public model files with Dynare's answers. They belong to their authors, so they are not in this repository.
SUITE ?= ../shared/conformance
SUITE_GROUPS ?= syntax syntax6 deterministic stochastic matlab policy continuous dynare6 likelihood mode
PEERS ?= build/peers
# The commands that start an Octave with each version of Dynare on its path.
DYNARE5_OCTAVE ?= octave-cli
DYNARE6_OCTAVE ?= octave-cli
DYNARE7_OCTAVE ?= octave-cli
DYNARE_EXAMPLES ?= /usr/share/doc/dynare/examples
# The Smets-Wouters (2007) model, with its data and mode file beside it.
ESTIMATED ?= $(wildcard $(SUITE)/cases/likelihood.*Smets_Wouters_2007/*.mod)
ECONPIZZA := $(PEERS)/econpizza/bin/python

.PHONY: example install test lint docs record peers-dynare peers-examples peers-yaml wheels conformance bench

example: install  ## set up, and solve an example
	$(BIN)/dynpy examples/growth.mod

install: .venv/installed

.venv/installed: setup.cfg setup.py pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable .
	$(BIN)/python -m compileall -q dynpy
	touch $@

.venv/developing: .venv/installed
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@

test: .venv/developing  ## set up, and run the tests
	OMP_NUM_THREADS=1 $(BIN)/python -m pytest -q -n auto

lint: .venv/developing
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: .venv/developing  ## the manual as a searchable site
	$(BIN)/sphinx-build --quiet --fail-on-warning --conf-dir docs --doctree-dir build/doctrees . build/site
	@echo "Open build/site/index.html"

record: .venv/developing  ## record the tests' answers again; needs Dynare 5.3, 6.3 and 7.2
	DYNARE5_OCTAVE="$(DYNARE5_OCTAVE)" DYNARE6_OCTAVE="$(DYNARE6_OCTAVE)" DYNARE7_OCTAVE="$(DYNARE7_OCTAVE)" \
		$(BIN)/python compat_tests/record.py
	$(BIN)/python compat_tests/matlab/record.py

peers-dynare: .venv/developing  ## run translated files in real Dynare
	$(BIN)/python compat_tests/peers/check_dynare.py
	$(BIN)/python compat_tests/peers/check_textbook_twin.py
	$(BIN)/python compat_tests/peers/check_steps.py

peers-examples: .venv/developing  ## run the examples in $(DYNARE_EXAMPLES), which ship with Dynare 6, in both programs
	$(BIN)/python compat_tests/peers/check_examples.py $(DYNARE_EXAMPLES) --octave "$(DYNARE6_OCTAVE)"

peers-yaml: .venv/developing  ## install dolo and econpizza under $(PEERS), and solve translated files in them
	$(BIN)/python compat_tests/peers/check_yaml.py $(PEERS)

wheels: .venv/developing  ## every dependency must have a wheel for Windows and macOS
	$(BIN)/python compat_tests/peers/check_wheels.py

conformance: install  ## every case of the suite must pass, but for those in compat_tests/peers/known_differences.toml
	$(BIN)/python compat_tests/peers/check_suite.py $(SUITE) $(SUITE_GROUPS)

bench: .venv/developing  ## about forty minutes; needs Debian's dynare and an idle machine
	$(BIN)/python -m compileall -q dynpy
	$(BIN)/python benchmarks/against_dynare.py --octave "$(DYNARE6_OCTAVE)" $(if $(wildcard $(SUITE)),--library $(SUITE))
	$(if $(ESTIMATED),$(BIN)/python benchmarks/samplers.py $(ESTIMATED) --options first_obs=71 --octave "$(DYNARE6_OCTAVE)")
	$(BIN)/python benchmarks/script_loop.py --octave "$(DYNARE6_OCTAVE)"
	$(BIN)/python benchmarks/watch.py --octave "$(DYNARE6_OCTAVE)"
	$(BIN)/python benchmarks/solver.py
	$(BIN)/python benchmarks/growth_in_size.py
	$(BIN)/python benchmarks/continuous.py
	$(BIN)/python benchmarks/continuous_rules.py
	$(if $(wildcard $(ECONPIZZA)),$(BIN)/python benchmarks/shooting.py $(ECONPIZZA))
