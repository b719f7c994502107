# Model 160: what an inverter's DC inputs have in common.
# Written from the SunSpec Alliance's model definitions (github.com/sunspec/models, Apache-2.0). See catalog.yaml.
- { name: Evt, table: holding, address: 6, type: uint32, invalid: 0xFFFFFFFF }
- { name: N, table: holding, address: 8, type: uint16, invalid: 0xFFFF, every: once }
- { name: TmsPer, table: holding, address: 9, type: uint16, invalid: 0xFFFF }
