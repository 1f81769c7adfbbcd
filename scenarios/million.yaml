# The workload of the speed benchmark.
graph:
  generate: {kind: uniform, nodes: 1000000}
  connect: {neighbors: 10}
signal:
  band: 50
  variance: {matern: {range: 90, smoothness: 1.5, scale: 50000}}
noise:
  variance: 0.1
design:
  budget: 200
  methods: [bayes_coherence]
  rounding: spread
simulation:
  trials: 1000
