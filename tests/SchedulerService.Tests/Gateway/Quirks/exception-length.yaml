# mock: device --missing 100-100 --exception-length 4
# seconds: 7
# Wire: An exception has nine bytes, but a length field of 4: 00 02 00 00 00 04 01 83 02.
# Right: It counts as exception 2. a is published without b.
models:
  m:
    - { name: a, table: holding, address: 0, type: uint16 }
    - { name: b, table: holding, address: 100, type: uint16 }
buses:
  - name: b
    tcp: 127.0.0.1:21502
    timeout: 300ms
    minInterval: 200ms
    devices:
      - { id: d1, unit: 1, model: m }
