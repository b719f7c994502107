# `docker compose up` runs the demo with Prometheus and Grafana. `--profile cluster` adds three nodes that share PostgreSQL.
# Every port is published on loopback only, and nothing asks for a key. Set keys before you change that.
version: "3.9"

# Each service builds an image of its own name, from the same layers. Parallel builds of one name fail.
x-service: &service
  build: .
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]

x-node: &node
  <<: *service
  profiles: [cluster]
  depends_on:
    postgres: { condition: service_healthy }
    certificate: { condition: service_completed_successfully }
  environment:
    Access__AllowAnonymous: "true"
    Access__AllowedHosts: node1,node2,node3
    Cluster__Enabled: "true"
    Cluster__Certificate: /certificate/cluster.pem
    Storage__Postgres: Host=postgres;Database=aoi;Username=aoi;Password=${POSTGRES_PASSWORD:-aoi}
  volumes: ["certificate:/certificate:ro"]

services:
  scheduler:
    <<: *service
    image: aoi-scheduler
    command: [--demo]
    environment:
      Access__AllowAnonymous: "true"
      Access__AllowedHosts: scheduler
    ports: ["127.0.0.1:5080:5080"]
    volumes: ["scheduler:/data"]

  prometheus:
    image: prom/prometheus:v3.5.0
    restart: unless-stopped
    ports: ["127.0.0.1:9090:9090"]
    volumes: ["./deploy/prometheus:/etc/prometheus:ro", "prometheus:/prometheus"]

  grafana:
    image: grafana/grafana:12.1.0
    restart: unless-stopped
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/provisioning/dashboards/scheduler.json
    ports: ["127.0.0.1:3000:3000"]
    volumes: ["./deploy/grafana:/etc/grafana/provisioning:ro"]

  node1:
    <<: *node
    command: ["--Cluster:Address=node1"]
    ports: ["127.0.0.1:5081:5080"]

  node2:
    <<: *node
    command: ["--Cluster:Address=node2"]
    ports: ["127.0.0.1:5082:5080"]

  node3:
    <<: *node
    command: ["--Cluster:Address=node3"]
    ports: ["127.0.0.1:5083:5080"]

  postgres:
    image: postgres:17
    profiles: [cluster]
    restart: unless-stopped
    environment:
      POSTGRES_USER: aoi
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-aoi}
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, aoi]
      interval: 2s
      retries: 30
    volumes: ["postgres:/var/lib/postgresql/data"]

  # Makes the nodes' certificate at the first start, for the user that they run as. This image is used because it has openssl.
  certificate:
    image: postgres:17
    profiles: [cluster]
    working_dir: /certificate
    entrypoint: [sh, -ec]
    command:
      - |
        test -s cluster.pem || openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 3650 \
          -subj /CN=aoi-scheduler -keyout cluster.pem -out cluster.pem
        chown 1654:1654 cluster.pem
    volumes: ["certificate:/certificate"]

volumes:
  scheduler:
  prometheus:
  postgres:
  certificate:
