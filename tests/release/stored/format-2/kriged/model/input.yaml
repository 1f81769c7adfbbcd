input: {}
