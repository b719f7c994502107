# mock: device --late-every 5 --late 1.3
# seconds: 9
# Wire: A TCP-to-RTU converter. Now and then the unit needs 1.3 s for register 100. By then the read of register 0 has come, and
#   the converter sends the old answer (03 02 04 4c) under the new transaction id.
# Right: a is always 1000 and b 1100. A reading with a = 1100 is never published.
models:
  m:
    - { name: a, table: holding, address: 0, type: uint16 }
    - { name: b, table: holding, address: 100, type: uint16 }
buses:
  - name: b
    tcp: 127.0.0.1:21502
    minInterval: 500ms
    devices:
      - { id: d1, unit: 1, model: m }
