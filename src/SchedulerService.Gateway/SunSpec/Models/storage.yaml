# Model 124: a battery's charge and its limits.
# Written from the SunSpec Alliance's model definitions (github.com/sunspec/models, Apache-2.0). See catalog.yaml.
- { name: WChaMax, table: holding, address: 2, type: uint16, invalid: 0xFFFF, exponent: 18, units: W }
- { name: WChaGra, table: holding, address: 3, type: uint16, invalid: 0xFFFF, exponent: 19, units: "%/s" }
- { name: WDisChaGra, table: holding, address: 4, type: uint16, invalid: 0xFFFF, exponent: 19, units: "%/s" }
- { name: StorCtl_Mod, table: holding, address: 5, type: uint16, invalid: 0xFFFF }
- { name: VAChaMax, table: holding, address: 6, type: uint16, invalid: 0xFFFF, exponent: 20, units: VA }
- { name: MinRsvPct, table: holding, address: 7, type: uint16, invalid: 0xFFFF, exponent: 21, units: "%" }
- { name: ChaState, table: holding, address: 8, type: uint16, invalid: 0xFFFF, exponent: 22, units: "%" }
- { name: StorAval, table: holding, address: 9, type: uint16, invalid: 0xFFFF, exponent: 23, units: Ah }
- { name: InBatV, table: holding, address: 10, type: uint16, invalid: 0xFFFF, exponent: 24, units: V }
- { name: ChaSt, table: holding, address: 11, type: uint16, invalid: 0xFFFF,
    states: { 1: OFF, 2: EMPTY, 3: DISCHARGING, 4: CHARGING, 5: FULL, 6: HOLDING, 7: TESTING } }
- { name: OutWRte, table: holding, address: 12, type: int16, invalid: 0x8000, exponent: 25, units: "%" }
- { name: InWRte, table: holding, address: 13, type: int16, invalid: 0x8000, exponent: 25, units: "%" }
- { name: InOutWRte_WinTms, table: holding, address: 14, type: uint16, invalid: 0xFFFF, units: s }
- { name: InOutWRte_RvrtTms, table: holding, address: 15, type: uint16, invalid: 0xFFFF, units: s }
- { name: InOutWRte_RmpTms, table: holding, address: 16, type: uint16, invalid: 0xFFFF, units: s }
- { name: ChaGriSet, table: holding, address: 17, type: uint16, invalid: 0xFFFF,
    states: { 0: PV, 1: GRID } }
