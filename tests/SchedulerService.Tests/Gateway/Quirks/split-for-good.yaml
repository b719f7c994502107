# mock: device --refuse 1-1.3 --code 2 --set 83=25000,-1/2500,0 --step 0.37 --delay 0.04
# seconds: 9
# Wire: For 0.3 s every read gets exception 2 (83 02). Before and after, a read of both registers is served, and gives (25000, -1)
#   or (2500, 0).
# Right: Once the device is well, both come from one request again. No (25000, 0) or (2500, -1).
models:
  m:
    - { name: watts, table: holding, address: 83, type: int16 }
    - { name: watts_sf, table: holding, address: 84, type: int16 }
buses:
  - name: b
    tcp: 127.0.0.1:21502
    minInterval: 100ms
    devices:
      - { id: d1, unit: 1, model: m }
