# Which of 147 ozone stations in the US Midwest to keep. The prior is learned from the first 62 days
# of summer 1987, and the designs are then scored on the last 27.
graph:
  points: data/midwest-ozone/stations.csv
signal:
  history: data/midwest-ozone/train.csv
design:
  budget: [6, 12, 24]
  repeats: false
  methods: [uniform, best]
simulation:
  replay: data/midwest-ozone/test.csv
output:
  unit: ppb
