# mock: device --length 6
# seconds: 5
# Wire: The length field is always 6, as in the request, and the byte count is right: 00 01 00 00 00 06 01 03 06 and six bytes.
# Right: It is read. Without `lenient` the message names the field that is wrong, what came in it, and that key.
models:
  m:
    - { name: a, table: holding, address: 0, type: uint16 }
    - { name: b, table: holding, address: 1, type: uint16 }
    - { name: c, table: holding, address: 2, type: uint16 }
buses:
  - name: b
    tcp: 127.0.0.1:21502
    lenient: true
    timeout: 300ms
    minInterval: 200ms
    devices:
      - { id: d1, unit: 1, model: m }
