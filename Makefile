# make demo       watch posts become patterns; ARGS="posts.csv --port 9093" are passed on
# make test       run the tests; ARGS="-k worker" are passed to pytest
# make quick      only the fast tests, which need no broker or browser
# make lint       ruff and mypy
# make benchmark  a worker's throughput and latency on Apache Kafka (needs Java and Maven)
# make lock       pin what pyproject.toml asks for, in requirements/ (needs uv)
# make schemas    regenerate config/schemas/ from the events
# make clean      remove the virtual environment and caches

# Packages are installed uncompiled, and each module is compiled once, when it is first used.
unexport PYTHONDONTWRITEBYTECODE

VENV ?= .venv
NEW_ENOUGH = import sys; sys.exit(sys.version_info < (3, 11))
PYTHON ?= $(shell for name in python3 python3.14 python3.13 python3.12 python3.11; do \
	$$name -c '$(NEW_ENOUGH)' 2>/dev/null && echo $$name && break; done)
INSTALL = $(VENV)/bin/python -m pip install --quiet --disable-pip-version-check --no-compile --no-deps
UV ?= uv
LOCK = $(UV) pip compile --quiet --universal --python-version 3.11 --custom-compile-command "make lock"

QUICK = $(addprefix tests/core/,background counting filter likelihood merging particles search summaries) \
	tests/core/text tests/core/alerts/test_parts.py \
	$(patsubst %,tests/core/test_%.py,adaptive against_plain awkward_streams old_posts) \
	$(patsubst %,tests/core/test_%.py,routine sdhp snapshot stored_formats) \
	$(patsubst %,tests/posts/test_%.py,authors columns events json_files positions records shapes tables times) \
	$(patsubst %,tests/views/test_%.py,event_records routes sentence) \
	tests/cli/test_help.py tests/cli/test_settings.py tests/demo tests/notify/test_ledger.py \
	tests/outputs tests/pipeline tests/test_progress.py tests/worker/test_checkpoints.py

.PHONY: demo test quick lint benchmark lock schemas clean

demo: $(VENV)/runtime.installed
	@exec $(VENV)/bin/sdhp demo $(ARGS)

test: $(VENV)/dev.installed
	$(VENV)/bin/python -m pytest --numprocesses 2 --dist loadgroup $(ARGS)

quick: $(VENV)/dev.installed
	$(VENV)/bin/python -m pytest --numprocesses 2 $(QUICK) $(ARGS)

lint: $(VENV)/dev.installed
	$(VENV)/bin/ruff check
	$(VENV)/bin/ruff format --check
	$(VENV)/bin/mypy

benchmark: $(VENV)/dev.installed
	$(VENV)/bin/python -m benchmarks.stream_speed $(ARGS)

lock:
	$(LOCK) pyproject.toml --output-file requirements/runtime.txt
	$(LOCK) pyproject.toml --all-extras --group dev --constraint requirements/runtime.txt \
		--no-annotate --output-file requirements/dev.txt

schemas: $(VENV)/runtime.installed
	$(VENV)/bin/python -m sdhp_service.schemas config/schemas

clean:
	rm -rf $(VENV) .hypothesis .mypy_cache .pytest_cache .ruff_cache

$(VENV)/created:
	@$(or $(PYTHON),false) -c '$(NEW_ENOUGH)' || \
		{ echo "sdhp needs Python 3.11 or later: make PYTHON=/path/to/python" >&2; exit 1; }
	@$(PYTHON) -m venv $(VENV)
	@touch $@

$(VENV)/runtime.installed: $(VENV)/created requirements/runtime.txt pyproject.toml
	@echo "Installing sdhp in $(VENV). This happens once, and takes about a minute."
	@$(INSTALL) --requirement requirements/runtime.txt --editable .
	@touch $@

$(VENV)/dev.installed: $(VENV)/runtime.installed requirements/dev.txt
	@echo "Installing the extras and the test tools in $(VENV)."
	@$(INSTALL) --requirement requirements/dev.txt
	@touch $@
