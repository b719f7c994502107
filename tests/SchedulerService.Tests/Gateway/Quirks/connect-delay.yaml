# mock: device --deaf 1 --idle-close 2
# seconds: 14
# Wire: Requests in the first second of a connection are ignored, and a connection that is idle for 2 s is closed.
# Right: A reading comes every 3 s.
models:
  m:
    - { name: a, table: holding, address: 0, type: uint16 }
buses:
  - name: b
    tcp: 127.0.0.1:21502
    connectDelay: 1200ms
    minInterval: 3s
    devices:
      - { id: d1, unit: 1, model: m }
