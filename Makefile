PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# Packages are installed uncompiled, and every process would compile them again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test

demo: $(VENV)/installed
	@DEEPIA_HOME="$${DEEPIA_HOME:-.demo}" $(BIN)/python manage.py demo $(if $(PORT),--port $(PORT))

test: $(VENV)/installed
	$(BIN)/python -m pytest -n 2 -m "not services and not browser and not install"

$(VENV)/installed: requirements.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --no-compile --requirement requirements.txt
	@touch $@
