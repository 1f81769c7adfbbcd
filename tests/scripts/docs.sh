#!/usr/bin/env bash
# Runs the examples in the README and the manual. install.sh and wheel.sh run the blocks marked console.
# shellcheck source=tests/scripts/common.sh
source "$(dirname "$0")/common.sh"

pages=("$root"/{README,CHANGELOG}.md "$root"/docs/*.md)
export PATH=$build/venv/bin:$PATH PYTHONPATH=$build/site PYTHONDONTWRITEBYTECODE=1 MPLBACKEND=agg
ln -s "$root/tools" tools
ln -s "$build" build

blocks sh "${pages[@]}" | grep -v '^tools/test' >commands.sh
[[ $(grep -c vantage commands.sh) -gt 3 ]] || fail "the docs show no commands"
bash -ex commands.sh >output 2>&1 </dev/null || fail "$(tail output)"
while read -r line; do grep -qF -- "$line" output || fail "no command prints: $line"; done < <(blocks text "${pages[@]}")

for page in "${pages[@]}"; do
  blocks python "$page" >example.py
  python example.py >output 2>&1 || fail "$page: $(tail output)"
done

# A stand-in for Slurm's launcher.
mkdir slurm
cat >slurm/srun <<'END'
#!/usr/bin/env bash
shift
[[ $1 == -n ]] || set -- -n "$SLURM_NTASKS" "$@"
exec mpirun "$@"
END
chmod +x slurm/srun
PATH=$work/slurm:$PATH SCRATCH=$work SLURM_NTASKS=2 bash -e <(blocks bash "${pages[@]}") >output 2>&1 </dev/null || fail "$(tail output)"
[[ -s scaling/scaling.json ]] || fail "the batch script did not scale"

awk '/^```/ { inside = ($0 == "```yaml"); count++; next } inside { print > ("shown-" count ".yaml") }' "${pages[@]}"
for scenario in shown-*.yaml; do expect 0 '^Results are in' vantage run "$scenario" --quiet; done
for scenario in scenarios/*.yaml; do expect 0 '^memory' vantage check "$scenario"; done

# Code is quoted from what the tests build.
while read -r line; do
  grep -rqF -- "$line" "$root"/{core,sim,tools/example} || fail "no source has: $line"
done < <(blocks cpp "${pages[@]}" && blocks cmake "${pages[@]}")

grep -hE '^```.' "${pages[@]}" | grep -vxE '```(sh|text|python|bash|yaml|cpp|cmake|console)' && fail "no test runs that kind of block"
for page in "${pages[@]}"; do
  while read -r link; do
    [[ -e $(dirname "$page")/$link ]] || fail "$page links to $link"
  done < <(grep -oP '\]\(\K[^)#]+' "$page" | grep -v '://')
done
