# A smooth field on 200,000 nodes.
graph:
  generate: {kind: uniform, nodes: 200000}
  connect: {neighbors: 10}
signal:
  band: 50
  variance: {matern: {range: 40, smoothness: 1.5, scale: 10000}}
noise:
  variance: 0.1
design:
  budget: 200
  methods: [uniform, bayes_coherence, bayes_relaxation]
  rounding: spread
