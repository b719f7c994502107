# aoi-scheduler poll examples/plant.yaml --simulate
# For real devices, change the bus and the model, and leave out --simulate. docs/plant-file.md explains every key.

# Without this section, readings go to standard output.
# mqtt: { url: "mqtt://localhost:1883", topic: plant, username: gateway, password: "${MQTT_PASSWORD}" }

models:
  meter:
    - { name: voltage, table: input, address: 0, type: float32, units: V }
    - { name: power, table: input, address: 12, type: float32, units: W }
    - { name: energy, table: input, address: 14, type: uint32, order: CDAB, scale: 0.01, units: kWh, every: 10s }
  heat-pump:
    - { name: mode, table: holding, address: 0, type: uint16, states: { 0: off, 1: heating, 2: cooling }, writable: true }
    - { name: setpoint, table: holding, address: 1, type: int16, scale: 0.1, units: °C, writable: true, min: 16, max: 26 }
  # A model may also be a file of its own.
  # sdm120: models/sdm120.yaml

buses:
  - name: hall
    tcp: 127.0.0.1:5020
    # serial: { port: /dev/ttyUSB0, baud: 9600, parity: none, stopBits: 1 }
    maxGap: 10
    minInterval: 1s
    devices:
      - { id: mains, unit: 1, model: meter, weight: 4, minInterval: 500ms, label: Main feed }
      - { id: heat-pump, unit: 2, model: heat-pump }
      - { id: charger-1, unit: 3, model: meter }
      - { id: lighting, unit: 4, model: meter }
      - { id: compressor, unit: 5, model: meter }
      - { id: solar, unit: 6, model: sunspec, label: "Inverter, off at night" }
      - { id: kitchen, unit: 7, model: meter }
      - { id: office, unit: 8, model: meter }
      - { id: charger-2, unit: 9, model: meter }
