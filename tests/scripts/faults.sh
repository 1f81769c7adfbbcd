#!/usr/bin/env bash
# A run that is killed, interrupted or out of space leaves earlier results as they were.
# shellcheck source=tests/scripts/common.sh
source "$(dirname "$0")/common.sh"

vantage run scenarios/paper.yaml --out out >/dev/null
cp -r out before
intact() { diff -r before out || fail "$1 changed the results"; }

# The ranks are children of Open MPI's launcher, and grandchildren of MPICH's.
ranks_under() {
  local child children
  read -ra children < <(cat /proc/"$1"/task/*/children; echo)
  for child in "${children[@]}"; do
    if [[ $(</proc/"$child"/comm) == vantage ]]; then echo "$child"; else ranks_under "$child"; fi
  done
}

for fault in 'KILL rank' 'INT mpirun' 'TERM mpirun'; do
  rm -rf .out.vantage-partial*
  set -m # so that the run does not inherit a background job's deafness to Ctrl-C
  mpirun -n 2 vantage run scenarios/paper.yaml --out out --set simulation.trials=1000000000 >/dev/null 2>&1 </dev/null &
  launcher=$!
  set +m
  for _ in {1..300}; do compgen -G '.out.vantage-partial*' >/dev/null || sleep 0.1; done
  mapfile -t ranks < <(ranks_under "$launcher")
  if [[ ${#ranks[@]} != 2 ]]; then
    kill "$launcher" || true
    fail "the run did not start"
  fi
  if [[ $fault == *rank ]]; then kill -KILL "${ranks[1]}"; else kill "-${fault% *}" "$launcher"; fi
  if wait "$launcher"; then fail "$fault ended with status 0"; fi
  for rank in "${ranks[@]}"; do
    for _ in {1..50}; do if grep -qsE '^State:.[^Z]' "/proc/$rank/status"; then sleep 0.1; fi; done
    if grep -qsE '^State:.[^Z]' "/proc/$rank/status"; then fail "$fault left a rank running"; fi
  done
  intact "$fault"
done

# A limit on file size fails a write as a full disk does.
expect 1 'cannot write out/report.html' bash -c 'trap "" XFSZ; ulimit -f 200; exec vantage run scenarios/paper.yaml --out out'
intact "a full disk"
if compgen -G '.out.vantage-partial*'; then fail "staging files were left behind"; fi

capped=(bash -c 'ulimit -v 2000000 -t 20; exec "$@"' capped vantage run scenarios/paper.yaml --out out)
expect 2 'needs about .* of memory' "${capped[@]}" --set graph.generate.nodes=50000000
expect 2 'needs about .* of memory' "${capped[@]}" --set graph.generate.nodes=100000
expect 2 'the limit is 10000' "${capped[@]}" --set "design.budget=[$(seq -s, 1 400)]"
truncate -s 20G huge.csv
expect 2 'needs about .* of memory' "${capped[@]}" --set 'graph={points: huge.csv}'
intact "a refusal"
