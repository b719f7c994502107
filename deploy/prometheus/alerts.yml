# Rules are by cell and not by instance, so an alert follows a cell from node to node.
groups:
  - name: aoi-scheduler
    rules:
      - alert: AoiDeviceFailing
        # A lossy link often fails three times in a row, so the data must also be 30 s old. A lost bus has one alert, AoiBusLost.
        expr: >
          max by (job, cell, device) (aoi_failing_device_age_seconds) > 30
          and on (job, cell) aoi_trouble{kind="failing-devices"}
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.device }} of cell {{ $labels.cell }} is failing, and has brought no data for {{ $value | humanizeDuration }}."
          description: "Its page on the dashboard says why. Repair it, pause it or remove it."

      - alert: AoiDeviceFailing
        # The same for a cell that is not timed.
        expr: >
          max by (job, cell, device) (aoi_failing_device_age_slots)
          and on (job, cell) aoi_trouble{kind="failing-devices"}
          unless on (job, cell) aoi_slot_seconds
        for: 30s
        labels: { severity: warning, unit: slots }
        annotations:
          summary: "{{ $labels.device }} of cell {{ $labels.cell }} is failing, and has brought no data for {{ $value }} slots."
          description: "Its page on the dashboard says why. Repair it, pause it or remove it."

      - alert: AoiEveryPollFails
        expr: max by (job, cell) (aoi_trouble{kind="outage"})
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "Every poll of cell {{ $labels.cell }} fails."
          description: "The dashboard shows the reason that the gateway gives."

      - alert: AoiDevicesLeftOut
        expr: max by (job, cell) (aoi_trouble{kind="left-out-devices"})
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "The gateway of cell {{ $labels.cell }} keeps leaving out devices that it is told to poll."
          description: "The dashboard names them. Check that the gateway knows their ids, or remove them."

      - alert: AoiValuesMissing
        expr: max by (job, cell) (aoi_trouble{kind="incomplete-polls"})
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "Devices of cell {{ $labels.cell }} answer, but some of their values are missing."
          description: "The dashboard names the devices and the values."

      - alert: AoiStaleDevice
        # This and the next catch data that is old although no poll fails, as with a very low weight. Round-robin would poll a
        # device once in devices ÷ K slots, or with time-outs and rests, in more. This one has missed a hundred such rounds.
        expr: >
          max by (job, cell) (aoi_max_age_slots)
          > 100 * clamp_min(sum by (job, cell) (aoi_devices{status!="paused"}) / max by (job, cell) (aoi_polls_per_slot), 1)
          unless max by (job, cell) (aoi_max_age_slots) <= 100 * max by (job, cell) (aoi_round_slots)
          unless max by (job, cell) (aoi_max_age_slots) <= max by (job, cell) (aoi_failing_device_age_slots)
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "A device of cell {{ $labels.cell }} has not been heard for {{ $value }} slots."
          description: "GET /cells/{{ $labels.cell }}/devices?sort=age lists the stalest. Repair it, pause it or delete it."

      - alert: AoiStaleData
        # Only timed cells have this age, which also grows while the gateway is away. Set the limit to what your data is for.
        expr: >
          max by (job, cell) (aoi_max_age_seconds) > 3600
          unless max by (job, cell) (aoi_max_age_slots) <= max by (job, cell) (aoi_failing_device_age_slots)
        labels: { severity: warning }
        annotations:
          summary: "The data of a device of cell {{ $labels.cell }} is {{ $value | humanizeDuration }} old."

      - alert: AoiIntervalsMissed
        expr: max by (job, cell) (aoi_trouble{kind="intervals-missed"})
        labels: { severity: warning }
        annotations:
          summary: "Devices of cell {{ $labels.cell }} have missed their maxInterval or maxAge."
          description: "The rules ask for more polls than there are, too many polls fail, or the gateway skips slots or leaves devices out."

      - alert: AoiRulesAskTooMuch
        expr: max by (job, cell) (aoi_deadline_share) and on (job, cell) aoi_trouble{kind="overloaded"}
        labels: { severity: warning }
        annotations:
          summary: "The maxIntervals and maxAges of cell {{ $labels.cell }} ask for {{ $value | humanizePercentage }} of its polls."
          description: "They get at most 75%, and fit at 50%. The dashboard says how much longer they must be."

      - alert: AoiStalledGateway
        # The service judges each gateway by its own pace. The wait lets one restart.
        expr: max by (job, cell) (aoi_trouble{kind="stalled"})
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "The gateway of cell {{ $labels.cell }} has stopped reporting."
          description: "The cell's ages in slots stand still meanwhile, and do not show that its data is stale."

      - alert: AoiBusLost
        # Any gateway can report a fault. A Modbus gateway's own metric also serves while its scheduler is away; a bus is a cell.
        expr: >
          max by (job, cell) (aoi_gateway_fault) == 1
          or max by (job, cell) (label_replace(1 - aoi_bus_up, "cell", "$1", "bus", "(.*)")) == 1
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "The gateway of cell {{ $labels.cell }} cannot poll at all."
          description: "The dashboard and the gateway's log say why. Check the cable, the adapter or the converter."

      - alert: AoiReadingsDropped
        expr: increase(aoi_dropped_readings_total[10m]) > 0
        labels: { severity: warning }
        annotations:
          summary: "The gateway {{ $labels.instance }} has dropped readings."
          description: "Its broker, or the reader of its standard output, is away or too slow."

      - alert: AoiStoreFailing
        expr: increase(aoi_store_failures_total[2m]) > 0
        for: 3m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} cannot use its store, and answers 503."
          description: "Its log has the cause. Check the disk's free space, or PostgreSQL."

      - alert: AoiSchedulerDown
        expr: up{job="aoi-scheduler"} == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} does not answer scrapes."
