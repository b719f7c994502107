# mock: device --rtu
# seconds: 3
# Wire: The device answers only as unit 255: ff 03 02 and so on.
# Right: It is read. --check notes that the standard reserves 248 to 255.
models:
  m:
    - { name: a, table: holding, address: 0, type: uint16 }
buses:
  - name: b
    rtuOverTcp: 127.0.0.1:21502
    timeout: 300ms
    minInterval: 200ms
    devices:
      - { id: d255, unit: 255, model: m }
