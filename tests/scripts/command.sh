#!/usr/bin/env bash
# The command's exit statuses and messages, and its designs at several numbers of ranks.
# shellcheck source=tests/scripts/common.sh
source "$(dirname "$0")/common.sh"

expect 0 '^vantage [0-9]' mpirun -n 2 vantage --version
expect 0 '^  reconstruct' vantage --help
expect 0 '^  --history' vantage place --help
expect 2 'did you mean place' vantage plcae
expect 2 '--points is required' vantage place --budget 3
expect 0 '^nodes +64' mpirun -n 2 vantage check scenarios/paper.yaml
printf 'id,x,y\na,0,0\nb,1,0\nc,2,0\na,3,0\n' >repeated.csv
for ranks in 1 2 3; do
  expect 2 'absent.yaml: no such file' mpirun -n "$ranks" vantage run absent.yaml
  expect 2 "repeated.csv:5: the node id 'a'" mpirun -n "$ranks" vantage place --points repeated.csv --budget 1
done
expect 0 '^1 +best' mpirun -n 4 vantage place --set 'graph.generate={nodes: 2}' --budget 1

# A graph for the distributed solver, with coordinates and without; the last run goes over TCP.
methods='design.methods=[uniform, coherence, bayes_coherence, relaxation, bayes_relaxation, bayes_greedy, best]'
awk 'BEGIN { srand(1); for (i = 1; i < 3000; i++) print i, int(i - 1 - rand() * (i < 30 ? i - 1 : 30)) "\n" i, i - 1 }' >edges.txt
for graph in '{generate: {nodes: 6000}}' '{edges: edges.txt}'; do
  for ranks in 1 2 3 4; do
    transport=()
    if ((ranks == 4)); then transport=('OMPI_MCA_btl=tcp,self' OMPI_MCA_btl_tcp_if_include=lo OMPI_MCA_pml=ob1); fi
    expect 0 '^7 +best' env "${transport[@]}" mpirun -n "$ranks" vantage run scenarios/field.yaml --out "on-$ranks" --set "graph=$graph" \
      --set "$methods" --set signal.band=12 --set design.budget=16 --set design.draws=10 --set design.effort=0.1
    cmp <(cut -d, -f1-3 on-1/designs.csv) <(cut -d, -f1-3 "on-$ranks/designs.csv") || fail "$graph on $ranks ranks"
    jq -es '[.[].results | map(.expected_error, .simulated.error)] | transpose | all(.[0] / .[1] - 1 | fabs < 1e-6)' \
      on-1/summary.json "on-$ranks/summary.json" >/dev/null || fail "figures of $graph on $ranks ranks"
  done
  for ranks in 3 2; do
    expect 0 '^1 +uniform' mpirun -n "$ranks" vantage run on-1/scenario.yaml --out stored --set output.basis="$work/basis.bin" --set 'design.methods=[uniform]'
  done
  jq -es '.[0].spectrum.reused and (.[0].results[0].objective / .[1].results[0].objective - 1 | fabs < 1e-6)' \
    stored/summary.json on-1/summary.json >/dev/null || fail "the stored basis of $graph"
done

expect 0 '^Projection, not measured' vantage scale scenarios/paper.yaml --ranks 1,2,3 --cores 2 --weak --launcher 'mpirun -np {ranks}' --out weak
jq -e '[.runs[] | [.nodes, .oversubscribed]] == [[64, false], [128, false], [192, true]] and .runs[0].stages.total.bytes == 0
  and .runs[1].stages.total.messages > 0 and .projection.runs[-1].ranks == 1024' weak/scaling.json >/dev/null || fail "scaling.json"
