# mock: device --reply-unit 0
# seconds: 4
# Wire: The reply to unit 1 has the right transaction id, and unit 0.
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
