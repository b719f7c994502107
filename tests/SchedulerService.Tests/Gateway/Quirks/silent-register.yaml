# mock: device --silent 500-599
# seconds: 6
# Wire: Register 0 is answered at once. A read of register 500, an option that is not fitted, gets no reply at all.
# Right: power is published without battery, and the log names address 500.
models:
  m:
    - { name: power, table: holding, address: 0, type: uint16 }
    - { name: battery, table: holding, address: 500, type: uint16 }
buses:
  - name: b
    tcp: 127.0.0.1:21502
    timeout: 300ms
    minInterval: 200ms
    devices:
      - { id: d1, unit: 1, model: m }
