#!/usr/bin/env bash
# The installed command runs outside the checkout, a program builds on the library, and the .deb is whole.
# shellcheck source=tests/scripts/common.sh
source "$(dirname "$0")/common.sh"

cmake --install "$build" --prefix "$work/prefix" >/dev/null
expect 0 '^28 +best' prefix/bin/vantage run prefix/share/vantage/scenarios/paper.yaml
[[ -s prefix/share/man/man1/vantage.1 && -s prefix/share/doc/vantage/NOTICE.md ]] || fail "the manual page or the notices are missing"
gzip -c scenarios/data/town/sites.csv >sites.gz
expect 0 '^nodes +200' prefix/bin/vantage place --points sites.gz --crs EPSG:3857 --check
rm prefix/libexec/vantage/vantage-archive
expect 2 'sites.gz: .*install libarchive-dev' prefix/bin/vantage place --points sites.gz --check

# Without its libraries, the build names their packages.
expect 1 'apt-get install .*libeigen3-dev .*libpugixml-dev' cmake -S "$root" -B bare -G Ninja \
  -DCMAKE_DISABLE_FIND_PACKAGE_Eigen3=ON -DCMAKE_DISABLE_FIND_PACKAGE_pugixml=ON

cmake -S prefix/share/vantage/example -B example -G Ninja -DCMAKE_PREFIX_PATH="$work/prefix" >/dev/null
ninja -C example >printed || fail "$(cat printed)"
expect 0 '^8 sites' mpirun -n 2 example/place_sensors
expect 0 '^RMSE 0\.[0-9]+ \(' mpirun -n 2 example/study_history

# The manual's own commands, with a folder in place of the system.
ln -s "$build" build
sudo() {
  if [[ $1 == apt-get ]]; then dpkg-deb --extract "$3" unpacked; else DESTDIR=$work/system "$@"; fi
}
# shellcheck source=/dev/null
source <(blocks console "$root/docs/install.md" | sed 's| vantage run /usr| unpacked/usr/bin/vantage run unpacked/usr|') >printed </dev/null
[[ -x system/usr/local/bin/vantage && -s results/paper/report.html ]] || fail "$(cat printed)"
expect 0 'libboost-mpi.*openmpi-bin|openmpi-bin.*libboost-mpi' dpkg-deb --field vantage_*.deb Depends
expect 0 '^nodes +147' unpacked/usr/bin/vantage check unpacked/usr/share/vantage/scenarios/ozone.yaml
expect 0 '^nodes +200' unpacked/usr/bin/vantage place --points sites.gz --check
