# promtool test rules alerts.test.yml
rule_files: [alerts.yml]
evaluation_interval: 15s

tests:
  - name: a device that fails is named with its age within a minute, unless it soon answers again or its whole bus is lost
    interval: 5s
    input_series:
      - { series: 'aoi_failing_device_age_seconds{job="j", cell="timed", device="meter-140"}', values: _ 5+5x20 }
      - { series: 'aoi_failing_device_age_slots{job="j", cell="timed", device="meter-140"}', values: _ 50+50x20 }
      - { series: 'aoi_failing_device_age_seconds{job="j", cell="timed", device="lossy"}', values: 3x20 }
      - { series: 'aoi_slot_seconds{job="j", cell="timed"}', values: 0.1x20 }
      - { series: 'aoi_trouble{job="j", cell="timed", kind="failing-devices"}', values: 1x20 }
      - { series: 'aoi_failing_device_age_slots{job="j", cell="plain", device="pump"}', values: _ 10+10x20 }
      - { series: 'aoi_trouble{job="j", cell="plain", kind="failing-devices"}', values: _ 1x20 }
      - { series: 'aoi_failing_device_age_seconds{job="j", cell="lost", device="a"}', values: 90x20 }
      - { series: 'aoi_trouble{job="j", cell="lost", kind="fault"}', values: 1x20 }
    alert_rule_test:
      - { eval_time: 30s, alertname: AoiDeviceFailing }
      - eval_time: 45s
        alertname: AoiDeviceFailing
        exp_alerts:
          - exp_labels: { job: j, cell: timed, device: meter-140, severity: warning }
            exp_annotations:
              summary: meter-140 of cell timed is failing, and has brought no data for 45s.
              description: Its page on the dashboard says why. Repair it, pause it or remove it.
          - exp_labels: { job: j, cell: plain, device: pump, severity: warning, unit: slots }
            exp_annotations:
              summary: pump of cell plain is failing, and has brought no data for 90 slots.
              description: Its page on the dashboard says why. Repair it, pause it or remove it.

  - name: an outage, devices left out and missing values raise their alerts once they last
    interval: 1m
    input_series:
      - { series: 'aoi_trouble{job="j", cell="out", kind="outage"}', values: 1x6 }
      - { series: 'aoi_trouble{job="j", cell="picky", kind="incomplete-polls"}', values: 1x6 }
      - { series: 'aoi_trouble{job="j", cell="deaf", kind="left-out-devices"}', values: 1x6 }
    alert_rule_test:
      - { eval_time: 4m, alertname: AoiDevicesLeftOut }
      - eval_time: 5m
        alertname: AoiDevicesLeftOut
        exp_alerts:
          - exp_labels: { job: j, cell: deaf, severity: warning }
            exp_annotations:
              summary: The gateway of cell deaf keeps leaving out devices that it is told to poll.
              description: The dashboard names them. Check that the gateway knows their ids, or remove them.
      - { eval_time: 30s, alertname: AoiEveryPollFails }
      - { eval_time: 4m, alertname: AoiValuesMissing }
      - eval_time: 1m
        alertname: AoiEveryPollFails
        exp_alerts:
          - exp_labels: { job: j, cell: out, severity: critical }
            exp_annotations:
              summary: Every poll of cell out fails.
              description: The dashboard shows the reason that the gateway gives.
      - eval_time: 5m
        alertname: AoiValuesMissing
        exp_alerts:
          - exp_labels: { job: j, cell: picky, severity: warning }
            exp_annotations:
              summary: Devices of cell picky answer, but some of their values are missing.
              description: The dashboard names the devices and the values.

  - name: only a device far staler than its cell explains raises an alert, unless it is named as failing
    interval: 1m
    input_series:
      - { series: 'aoi_max_age_slots{job="j", cell="small"}', values: 1500x20 }
      - { series: 'aoi_devices{job="j", cell="small", status="active"}', values: 20x20 }
      - { series: 'aoi_devices{job="j", cell="small", status="paused"}', values: 900x20 }
      - { series: 'aoi_polls_per_slot{job="j", cell="small"}', values: 2x20 }
      - { series: 'aoi_max_age_slots{job="j", cell="large"}', values: 1500x20 }
      - { series: 'aoi_devices{job="j", cell="large", status="active"}', values: 1000x20 }
      - { series: 'aoi_polls_per_slot{job="j", cell="large"}', values: 2x20 }
      - { series: 'aoi_max_age_slots{job="j", cell="slow"}', values: 1500x20 }
      - { series: 'aoi_devices{job="j", cell="slow", status="active"}', values: 2x20 }
      - { series: 'aoi_polls_per_slot{job="j", cell="slow"}', values: 1x20 }
      - { series: 'aoi_round_slots{job="j", cell="slow"}', values: 40x20 }
      - { series: 'aoi_max_age_slots{job="j", cell="named"}', values: 1500x20 }
      - { series: 'aoi_devices{job="j", cell="named", status="active"}', values: 2x20 }
      - { series: 'aoi_polls_per_slot{job="j", cell="named"}', values: 1x20 }
      - { series: 'aoi_failing_device_age_slots{job="j", cell="named", device="d"}', values: 1500x20 }
    alert_rule_test:
      - { eval_time: 5m, alertname: AoiStaleDevice }
      - eval_time: 15m
        alertname: AoiStaleDevice
        exp_alerts:
          - exp_labels: { job: j, cell: small, severity: warning }
            exp_annotations:
              summary: A device of cell small has not been heard for 1500 slots.
              description: GET /cells/small/devices?sort=age lists the stalest. Repair it, pause it or delete it.

  - name: a gateway that stops raises an alert, also while its cell moves, and one that restarts or never started does not
    interval: 1m
    input_series:
      - { series: 'aoi_trouble{job="j", instance="a", cell="stopped", kind="stalled"}', values: 1 stale }
      - { series: 'aoi_trouble{job="j", instance="b", cell="stopped", kind="stalled"}', values: _ 1x5 }
      - { series: 'aoi_trouble{job="j", instance="a", cell="restarted", kind="stalled"}', values: 1 stale }
      - { series: 'aoi_trouble{job="j", instance="a", cell="unused", kind="no-data"}', values: 1x5 }
    alert_rule_test:
      - { eval_time: 1m, alertname: AoiStalledGateway }
      - eval_time: 2m
        alertname: AoiStalledGateway
        exp_alerts:
          - exp_labels: { job: j, cell: stopped, severity: critical }
            exp_annotations:
              summary: The gateway of cell stopped has stopped reporting.
              description: The cell's ages in slots stand still meanwhile, and do not show that its data is stale.

  - name: a store that keeps failing raises an alert, and a single failure does not
    interval: 1m
    input_series:
      - { series: 'aoi_store_failures_total{instance="full"}', values: 0+5x10 }
      - { series: 'aoi_store_failures_total{instance="blip"}', values: 0 0 0 1x7 }
    alert_rule_test:
      - eval_time: 6m
        alertname: AoiStoreFailing
        exp_alerts:
          - exp_labels: { instance: full, severity: critical }
            exp_annotations:
              summary: full cannot use its store, and answers 503.
              description: Its log has the cause. Check the disk's free space, or PostgreSQL.

  - name: a node that is down raises an alert
    interval: 1m
    input_series:
      - { series: 'up{job="aoi-scheduler", instance="a"}', values: 1 0x5 }
    alert_rule_test:
      - eval_time: 4m
        alertname: AoiSchedulerDown
        exp_alerts:
          - exp_labels: { job: aoi-scheduler, instance: a, severity: critical }
            exp_annotations: { summary: a does not answer scrapes. }

  - name: ages on the clock and missed intervals raise their alerts
    interval: 1m
    input_series:
      - { series: 'aoi_max_age_seconds{job="j", cell="bus"}', values: 3000+60x40 }
      - { series: 'aoi_max_age_seconds{job="j", cell="named"}', values: 4000x40 }
      - { series: 'aoi_max_age_slots{job="j", cell="named"}', values: 400x40 }
      - { series: 'aoi_failing_device_age_slots{job="j", cell="named", device="d"}', values: 400x40 }
      - { series: 'aoi_trouble{job="j", cell="bus", kind="intervals-missed"}', values: _x18 1x14 stale }
    alert_rule_test:
      - { eval_time: 10m, alertname: AoiStaleData }
      - { eval_time: 16m, alertname: AoiIntervalsMissed }
      - { eval_time: 35m, alertname: AoiIntervalsMissed }
      - eval_time: 20m
        alertname: AoiStaleData
        exp_alerts:
          - exp_labels: { job: j, cell: bus, severity: warning }
            exp_annotations: { summary: The data of a device of cell bus is 1h 10m 0s old. }
      - eval_time: 20m
        alertname: AoiIntervalsMissed
        exp_alerts:
          - exp_labels: { job: j, cell: bus, severity: warning }
            exp_annotations:
              summary: Devices of cell bus have missed their maxInterval or maxAge.
              description: The rules ask for more polls than there are, too many polls fail, or the gateway skips slots or leaves devices out.

  - name: rules that ask too much raise an alert at once
    interval: 1m
    input_series:
      - { series: 'aoi_deadline_share{job="j", cell="greedy"}', values: 0 3.5x3 }
      - { series: 'aoi_trouble{job="j", cell="greedy", kind="overloaded"}', values: _ 1x3 }
      - { series: 'aoi_deadline_share{job="j", cell="tight"}', values: 0.7x4 }
    alert_rule_test:
      - eval_time: 1m
        alertname: AoiRulesAskTooMuch
        exp_alerts:
          - exp_labels: { job: j, cell: greedy, severity: warning }
            exp_annotations:
              summary: The maxIntervals and maxAges of cell greedy ask for 350% of its polls.
              description: They get at most 75%, and fit at 50%. The dashboard says how much longer they must be.

  - name: a lost bus raises one alert, whether its scheduler, its gateway or both say so, and a short loss does not
    interval: 1m
    input_series:
      - { series: 'aoi_gateway_fault{job="j", instance="s", cell="both"}', values: 0 1x9 }
      - { series: 'aoi_bus_up{job="j", instance="g", bus="both"}', values: 1 0x9 }
      - { series: 'aoi_gateway_fault{job="j", instance="s", cell="radio"}', values: 0 1x9 }
      - { series: 'aoi_bus_up{job="j", instance="g", bus="alone"}', values: 1 0x9 }
      - { series: 'aoi_bus_up{job="j", instance="g", bus="blip"}', values: 1x4 0 1x4 }
    alert_rule_test:
      - eval_time: 5m
        alertname: AoiBusLost
        exp_alerts:
          - exp_labels: { job: j, cell: both, severity: critical }
            exp_annotations:
              summary: The gateway of cell both cannot poll at all.
              description: The dashboard and the gateway's log say why. Check the cable, the adapter or the converter.
          - exp_labels: { job: j, cell: radio, severity: critical }
            exp_annotations:
              summary: The gateway of cell radio cannot poll at all.
              description: The dashboard and the gateway's log say why. Check the cable, the adapter or the converter.
          - exp_labels: { job: j, cell: alone, severity: critical }
            exp_annotations:
              summary: The gateway of cell alone cannot poll at all.
              description: The dashboard and the gateway's log say why. Check the cable, the adapter or the converter.

  - name: dropped readings raise an alert, which ends ten minutes after the last
    interval: 1m
    input_series:
      - { series: 'aoi_dropped_readings_total{instance="g"}', values: 0 0 0 40x20 }
    alert_rule_test:
      - { eval_time: 2m, alertname: AoiReadingsDropped }
      - { eval_time: 15m, alertname: AoiReadingsDropped }
      - eval_time: 5m
        alertname: AoiReadingsDropped
        exp_alerts:
          - exp_labels: { instance: g, severity: warning }
            exp_annotations:
              summary: The gateway g has dropped readings.
              description: Its broker, or the reader of its standard output, is away or too slow.
