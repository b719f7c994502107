# mock: device --transaction zero
# seconds: 5
# Wire: Every reply is right, but for its transaction id 00 00.
# Right: It is read. Without `lenient` the message names the field that is wrong, what came in it, and that key.
models:
  m:
    - { name: a, table: holding, address: 0, type: uint16 }
buses:
  - name: b
    tcp: 127.0.0.1:21502
    lenient: true
    timeout: 300ms
    minInterval: 200ms
    devices:
      - { id: d1, unit: 1, model: m }
