# shellcheck shell=bash
# What the script tests share. Each takes the build folder, and works in a temporary one.
set -euo pipefail
# shellcheck source=tools/lib/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/../../tools/lib/common.sh"
prepare_mpi
build=$1
export PATH=$build:$PATH
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
# Launchers that run side by side must not share this: see tests/CMakeLists.txt.
export OMPI_MCA_orte_tmpdir_base=$work
ln -s "$root/scenarios" scenarios

fail() {
  echo "FAILED: $*" >&2
  exit 1
}

# expect STATUS PATTERN COMMAND...: the command ends so, and prints the pattern exactly once.
expect() {
  local ending=$1 pattern=$2 status=0
  shift 2
  timeout 120 "$@" >printed 2>&1 </dev/null || status=$?
  [[ $status == "$ending" && $(grep -cE -- "$pattern" printed) == 1 ]] || fail "$* ended with $status: $(cat printed)"
}

# blocks LANGUAGE PAGE...: the lines of those code blocks, without their prompts.
blocks() {
  awk -v fence='```'"$1" '/^```/ { inside = ($0 == fence); next } inside { sub(/^\$ /, ""); print }' "${@:2}"
}
