#!/usr/bin/env bash
# Opens pages offline in headless Chromium, and uses them as a reader would.
# shellcheck source=tests/scripts/common.sh
source "$(dirname "$0")/common.sh"

flags=(--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update
  --disable-sync --disable-dev-shm-usage '--host-resolver-rules=MAP * ~NOTFOUND' --enable-logging=stderr --user-data-dir="$work/profile")
if ((EUID == 0)); then flags+=(--no-sandbox); fi

# open PAGE TITLE...: the page has figures with those titles, and passes use_page.js without a console message.
open() {
  local page=$1 title
  shift
  (($(stat -c %s "$page") < 5000000)) || fail "$page is over 5 MB"
  { cat "$page"; echo '<script type="module">'; cat "$root/tests/scripts/use_page.js"; echo '</script>'; } >used.html
  timeout 120 chromium "${flags[@]}" --dump-dom "file://$work/used.html" >dom.html 2>console.txt ||
    fail "Chromium did not open $page: $(tail -5 console.txt)"
  if grep CONSOLE console.txt; then fail "$page wrote to the console"; fi
  grep -q '<body data-used="yes"' dom.html || fail "$page did not respond"
  for title in "$@"; do grep -q "aria-label=\"$title" dom.html || fail "$page lacks $title"; done
}

quick=(--quiet --set design.effort=0)
vantage run scenarios/paper.yaml --out paper "${quick[@]}" >/dev/null
open paper/report.html 'Where the sensors go' 'Eigenvector 10' 'Design: relaxation' 'Gershgorin discs' 'NMSE against noise'
vantage run scenarios/ozone.yaml --out ozone "${quick[@]}" >/dev/null
open ozone/report.html 'Remaining uncertainty' 'Error against budget' 'Truth at' Reconstruction 'How many are enough' 'Readings at'
grep -q 'class="outlines"' dom.html || fail "the map has no outlines"
grep -q '>RMSE if lost<' dom.html || fail "the sites have no advice"
flags+=('--window-size=500,900')
open ozone/report.html 'Readings at'
unset 'flags[-1]'
awk 'BEGIN { print "date,id,name,lon,lat,<i>a,b"; for (t = 10; t < 30; t++) for (s = 0; s < 6; s++)
  printf "2024-01-%d,<i>%d,<img src=a onerror=console.error(%d)>,%d,%d,%f,%f\n", t, s, s, 178 + s, s % 3 - 17, sin(t + s), cos(t * s) }' >'<i>.csv'
vantage place --history '<i>.csv' --variables '<i>a,b' --budget 2 --out marked "${quick[@]}" >/dev/null
open marked/report.html 'How many are enough: &lt;i&gt;a' 'b at &lt;i&gt;'
for element in h1 text td; do grep -q "<${element}[^>]*>&lt;i" dom.html || fail "no $element has the markup as text"; done
vantage run scenarios/network.yaml --out network "${quick[@]}" >/dev/null
open network/report.html 'Routing tree' Energy 'Error over time'
vantage run scenarios/contention.yaml --out contention "${quick[@]}" --set simulation.trials=50 >/dev/null
open contention/report.html Load Losses 'Delivery against network.window_seconds'
for aware in true false; do grep -q ">design.delivery_aware $aware<" dom.html || fail "the sweep has no line for $aware"; done
vantage run scenarios/methods.yaml --out methods "${quick[@]}" --set design.budget=30 >/dev/null
open methods/report.html 'Discs before alignment' 'Discs after alignment'
printf 'id,a,<b>\na,2,1\n<b>,1,3\n' >covariance.csv
vantage place --covariance covariance.csv --criterion D --budget 1 --out entropy >/dev/null
open entropy/report.html 'Where the sensors go'
grep -q '<span>entropy: ' dom.html || fail "the page does not give the entropy"
printf 'from,to\n<img src=x onerror=console.error(1)>,</script>\n</script>,<!--\n<!--,=1+1\n' >hostile.csv
vantage place --edges hostile.csv --budget 4 --out hostile >/dev/null
open hostile/report.html 'Where the sensors go'
grep -q '&lt;img src=x' dom.html || fail "an id did not stay text"
echo '{graph: {edges: hostile.csv}, design: {budget: 1, methods: [disc_alignment, spectral_proxies]}}' >bandless.yaml
vantage run bandless.yaml --out bandless >/dev/null
open bandless/report.html 'Discs after alignment'
printf 'id,name,x,<b>y\na,<img src=a onerror=console.error(2)>,0,0\nb,<i>,1,0\n' >named.csv
vantage place --points named.csv --column 'y=<b>y' --budget 2 --out named >/dev/null
open named/report.html 'Where the sensors go'
grep -q '<td[^>]*>&lt;img src=a' dom.html || fail "a name did not stay text"
grep -q "<li>named.csv: 2 rows.*&lt;b&gt;y" dom.html || fail "the page does not say what was read"
vantage place --set 'graph.generate={nodes: 1}' --budget 0 --out single >/dev/null
open single/report.html 'Where the sensors go'
vantage scale scenarios/paper.yaml --ranks 1,2 --out scaling --quiet >/dev/null
open scaling/scaling.html Time Efficiency 'Projected seconds'
