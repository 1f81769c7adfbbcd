# A sampling paper's usual comparison: five families of graphs, with 50 graphs of each.
# docs/experiments.md walks through it.
replicates: 50
graph:
  generate: {nodes: 300}
signal:
  band: 20
  variance: {matern: {}}
noise:
  variance: 0.001
design:
  budget: [20, 30, 40, 60]
  repeats: false
  methods: [uniform, coherence, bayes_coherence, bayes_greedy]
  draws: 50
sweep:
  graph.generate.kind: [uniform, erdos_renyi, barabasi_albert, watts_strogatz, communities]
