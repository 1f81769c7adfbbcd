#!/usr/bin/env bash
# The tests of tests/files, which write inputs with other tools and run the command on them.
# shellcheck source=tests/scripts/common.sh
source "$(dirname "$0")/common.sh"

shift
# One more worker than cores, since mpirun sleeps for a second after every refusal.
PYTHONDONTWRITEBYTECODE=1 /usr/bin/python3 -m pytest -q -rs -p no:cacheprovider --basetemp "$work/runs" -n $(($(cores) + 1)) \
  "$root/tests/files" "$@"
