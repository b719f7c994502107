# Rules are by cell and not by instance, so an alert follows a cell from node to node.
groups:
  - name: aoi-scheduler
    rules:
      - alert: AoiStaleDevice
        # Round-robin would poll a device once in devices ÷ K slots. This one has missed a hundred such rounds.
        expr: >
          max by (job, cell) (aoi_max_age_slots)
          > 100 * clamp_min(sum by (job, cell) (aoi_devices{status!="paused"}) / max by (job, cell) (aoi_polls_per_slot), 1)
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "A device of cell {{ $labels.cell }} has not been heard for {{ $value }} slots."
          description: "GET /cells/{{ $labels.cell }}/devices?sort=age lists the stalest. Repair it, pause it or delete it."

      - alert: AoiStalledGateway
        # Widen both windows if your slots are longer than a few minutes.
        expr: >
          max by (job, cell) (aoi_slots_total) > 0
          and max by (job, cell) (aoi_slots_total) == max by (job, cell) (aoi_slots_total offset 15m)
        labels: { severity: critical }
        annotations:
          summary: "The gateway of cell {{ $labels.cell }} has reported no slot for 15 minutes."
          description: "The cell's ages stand still meanwhile, so no other alert shows that its data is stale."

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
