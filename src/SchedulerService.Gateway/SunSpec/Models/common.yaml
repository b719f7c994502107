# Model 1: who made the device, and which one it is.
# Written from the SunSpec Alliance's model definitions (github.com/sunspec/models, Apache-2.0). See catalog.yaml.
- { name: Mn, table: holding, address: 2, type: string, length: 16, every: once }
- { name: Md, table: holding, address: 18, type: string, length: 16, every: once }
- { name: Opt, table: holding, address: 34, type: string, length: 8, every: once }
- { name: Vr, table: holding, address: 42, type: string, length: 8, every: once }
- { name: SN, table: holding, address: 50, type: string, length: 16, every: once }
- { name: DA, table: holding, address: 66, type: uint16, invalid: 0xFFFF, every: once }
