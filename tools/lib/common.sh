# shellcheck shell=bash
# What the scripts in tools/ share: packages, the build, and Open MPI's settings.

root=$(cd -P "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)

# need GROUP...: installs the packages of those groups in tools/packages.txt that are missing.
need() {
  local group package wanted=() missing=() as_root=()
  for group in "$@"; do
    while read -r package; do wanted+=("$package"); done < <(
      awk -v group="$group" '$1 == group { for (i = 2; i <= NF; i++) print $i }' "$root/tools/packages.txt"
    )
  done
  if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian, so nothing is installed. vantage needs what these Debian 12 packages hold:" >&2
    printf '  %s\n' "${wanted[@]}" >&2
    return
  fi
  for package in "${wanted[@]}"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "Packages are missing, and there is no sudo. As root, run: apt-get install ${missing[*]}" >&2
      exit 1
    fi
    as_root=(sudo)
  fi
  echo "Installing ${missing[*]}" >&2
  "${as_root[@]}" apt-get update -qq >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
    -o DPkg::Lock::Timeout=300 "${missing[@]}" >/dev/null
}

cores() { env -u OMP_NUM_THREADS -u OMP_THREAD_LIMIT nproc; }

# configure FOLDER [CMAKE OPTION...]
configure() {
  local folder=$1
  shift
  if (($# > 0)) || [[ ! -f $folder/build.ninja ]]; then
    # Under the compiler that is tested, warnings are errors from the start, so that tools/test need not rebuild.
    if (($# == 0)) && [[ $("${CXX:-c++}" -dumpversion) == 12 ]]; then set -- -DVANTAGE_WERROR=ON; fi
    cmake -S "$root" -B "$folder" -G Ninja --log-level=WARNING "$@" >/dev/null
  fi
}

# compile FOLDER [TARGET...]: with no more compilers at once than the memory holds.
compile() {
  local folder=$1 jobs room
  shift
  jobs=$(cores)
  room=$(awk '/^MemAvailable/ { print int($2 / 1000000) }' /proc/meminfo 2>/dev/null || echo "$jobs")
  if ((room < jobs)); then jobs=$((room > 0 ? room : 1)); fi
  ninja -C "$folder" -j "$jobs" "$@" | grep --line-buffered -vE '^ninja: (Entering|no work)|Re-checking globbed' >&2 ||
    return "${PIPESTATUS[0]}"
}

# Exports what Open MPI needs to run anywhere.
prepare_mpi() {
  local settings=$root/sim/scaling/open-mpi.env scope name value scopes=' always local '
  while read -r scope name value; do
    if [[ $scope == batch && -n ${!name:-} ]]; then scopes=' always '; fi
  done <"$settings"
  while read -r scope name value; do
    if [[ $scopes == *" $scope "* ]]; then export "$name=${!name:-$value}"; fi
  done <"$settings"
}
