global:
  scrape_interval: 5s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: aoi-scheduler
    file_sd_configs:
      - files: [targets.yml]
    # For a service with keys, put a reader's key in this file:
    # authorization: { credentials_file: reader.key }
