# mock: device --rtu --prefix e0
# seconds: 5
# Wire: One stray byte comes before each good reply: e0 01 04 02 03 e8 and its CRC.
# Right: Both units are read.
models:
  m:
    - { name: a, table: input, address: 0, type: uint16 }
buses:
  - name: b
    rtuOverTcp: 127.0.0.1:21502
    timeout: 300ms
    minInterval: 200ms
    devices:
      - { id: d1, unit: 1, model: m }
      - { id: d5, unit: 5, model: m }
