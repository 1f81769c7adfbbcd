# Where to add ozone stations in the US Midwest. The 147 that report stay. The candidates are the
# cells of a grid inside their hull, and a new site keeps 30 km from any other.
graph:
  points: data/midwest-ozone/stations.csv
  grid: {step: 25}
signal:
  history: data/midwest-ozone/train.csv
design:
  add: [5, 10, 20]
  spacing: 30
  effort: 0.1
output:
  unit: ppb
