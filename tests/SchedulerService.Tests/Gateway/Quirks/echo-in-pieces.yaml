# mock: device --rtu --echo --drip 0.001
# seconds: 10
# Wire: A serial adapter hands over the echo 01 03 01 2c 00 01 44 3f a byte each millisecond, as
#   at 9,600 baud, and then a good reply.
# Right: a = 1300 at every poll, as when the echo comes in one piece.
models:
  m:
    - { name: a, table: holding, address: 300, type: uint16 }
buses:
  - name: b
    serial: { port: ./tty, baud: 9600, parity: none, stopBits: 1 }
    timeout: 300ms
    minInterval: 200ms
    devices:
      - { id: d1, unit: 1, model: m }
