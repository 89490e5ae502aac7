extends: reference

control:
  scheme: PI
  schemes:
    PI:
      base: P1
      fast: {file: pi.py, class: PI, parameters: {gain: 0.2}}
