# mock: device --set 10=0,1500/0x8000,0 --set 20=0,0,1,0/0xFFFF,0xFFFF,0xFFFF,0xFFFF
# seconds: 5
# Wire: A sleeping inverter answers 80 00 00 00 for its power, and eight times ff for its energy.
# Right: Both are then null, and otherwise 1500 and 65.536.
models:
  m:
    - { name: power, table: input, address: 10, type: int32, invalid: 0x80000000 }
    - { name: energy, table: input, address: 20, type: uint64, scale: 0.001, invalid: [0, 0xFFFFFFFFFFFFFFFF] }
buses:
  - name: b
    tcp: 127.0.0.1:21502
    minInterval: 300ms
    devices:
      - { id: d1, unit: 1, model: m }
