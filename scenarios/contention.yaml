# 200 motes over 300 m by 300 m share one channel, and 20 of them report within a short window.
# The sweep shows what the window costs, and what designing for the network gains.
graph:
  generate: {kind: uniform, nodes: 200}
signal:
  band: 12
  variance: {matern: {range: 2, smoothness: 1.5, scale: 20}}
noise:
  variance: 0.02
design:
  budget: 20
  repeats: false
  methods: [best]
simulation:
  trials: 2000
network:
  sinks: [1]
  mac: csma
  window_seconds: 0.1
  radio: {metres_per_unit: 300, fading_db: 3}
sweep:
  network.window_seconds: [0.03, 0.1, 0.3]
  design.delivery_aware: [true, false]
