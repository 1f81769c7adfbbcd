#!/usr/bin/env bash
# Installs the last commit with pip in three ways, each into a new environment, and runs the README's example there.
# shellcheck source=tests/scripts/common.sh
source "$(dirname "$0")/common.sh"

git clone --quiet "$root" clone
mkdir elsewhere
blocks python clone/README.md >elsewhere/example.py

# try VENV
try() (
  cd elsewhere
  expect 0 '^11 +1 ' "$1/bin/python" example.py
  expect 0 '^nodes +147' "$1/bin/vantage" place --history "$root/scenarios/data/midwest-ozone/ozone-1987.csv.gz" --check
  echo "$1: $("$1/bin/pip" list --format freeze 2>/dev/null | grep -E '^(numpy|pandas|vantage)' | xargs) after $SECONDS s"
)

# The first build is kept, and serves the wheel too.
/usr/bin/python3 -m venv wheel
(cd clone && SKBUILD_BUILD_DIR=$work/kept bash -e <(blocks console docs/python.md | sed "s|~/venv|$work/venv|g")) >printed || fail "$(tail printed)"
try "$work/venv"
SKBUILD_BUILD_DIR=$work/kept venv/bin/pip wheel --quiet --no-deps --wheel-dir built ./clone
rm -rf kept
wheel/bin/pip install --quiet built/vantage_sensors-*.whl
try "$work/wheel"

/usr/bin/python3 -m venv url
url/bin/pip install --quiet "git+file://$work/clone"
try "$work/url"
