# mock: device --set 71=1200,0,0,0,-2/120,0,0,0,-1 --step 0.37 --delay 0.04
# seconds: 7
# Wire: The current is always 12 A: (1200, exponent -2) or (120, exponent -1), in registers 71 and 75. One request sees a pair
#   that fits. Two requests, as by default, can straddle a change.
# Right: Both are read in one request, whatever maxGap says, and 12 is published.
models:
  m:
    - { name: amps, table: holding, address: 71, type: uint16, exponent: 75 }
buses:
  - name: b
    tcp: 127.0.0.1:21502
    minInterval: 100ms
    devices:
      - { id: d1, unit: 1, model: m }
