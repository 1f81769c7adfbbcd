input: {}
signal:
  variables: ["heat", "damp"]
