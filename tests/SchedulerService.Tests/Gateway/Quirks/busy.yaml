# mock: device --refuse 1-9 --code 6
# seconds: 19
# Wire: For 8 s every read gets exception 6 (83 06). Then all is well.
# Right: Readings resume within about a minInterval of the device's return.
models:
  m:
    - { name: a, table: holding, address: 0, type: uint16 }
buses:
  - name: b
    tcp: 127.0.0.1:21502
    timeout: 300ms
    minInterval: 200ms
    devices:
      - { id: d1, unit: 1, model: m }
