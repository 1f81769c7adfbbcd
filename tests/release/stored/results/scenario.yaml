graph:
  points: "../points.csv"
  connect:
    neighbors: 8
  laplacian: combinatorial
signal:
  history: "../history.csv"
design:
  repeats: false
  methods: [best]
  budget: 2
  criterion: A
  certify: auto
  draws: 200
  effort: 1
seed: 1
noise:
  variance: auto
discs: auto
simulation:
  trials: 1000
  estimator: mmse
  rounds: 1
output:
  model: true
