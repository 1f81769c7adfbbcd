#!/usr/bin/env bash
# The tests of tests/python, on the package in build/site.
# shellcheck source=tests/scripts/common.sh
source "$(dirname "$0")/common.sh"

shift
PYTHONPATH=$build/site:$root/tests/files PYTHONDONTWRITEBYTECODE=1 MPLBACKEND=agg "$build/venv/bin/python" -m pytest -q -rs \
  -p no:cacheprovider --basetemp "$work/runs" -n "$(cores)" "$root/tests/python" "$@"
