# Every design method on one graph, with fewer sites than the band has coefficients and with more.
graph:
  generate: {kind: uniform, nodes: 3000}
signal:
  band: 40
  variance: {matern: {scale: 1000}}
noise:
  variance: 0.05
design:
  budget: [30, 60, 120]
  repeats: false
  methods: [uniform, coherence, bayes_coherence, relaxation, bayes_relaxation, spectral_proxies, disc_alignment, bayes_greedy, best]
