# On the host's network, so that Prometheus reaches a ledd on this machine too.
services:
  prometheus:
    image: prom/prometheus:v3.5.0
    command:
      - --config.file=/etc/ledd-monitoring/prometheus.yml
      - --storage.tsdb.path=/prometheus
      - --web.listen-address=127.0.0.1:9090
    network_mode: host
    restart: unless-stopped
    volumes:
      - .:/etc/ledd-monitoring:ro
      - prometheus:/prometheus

  grafana:
    image: grafana/grafana:12.1.0
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?set GRAFANA_PASSWORD}
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/ledd-dashboards/ledd.json
    network_mode: host
    restart: unless-stopped
    volumes:
      - ./grafana/datasource.yml:/etc/grafana/provisioning/datasources/ledd.yml:ro
      - ./grafana/provider.yml:/etc/grafana/provisioning/dashboards/ledd.yml:ro
      - ./dashboard.json:/etc/ledd-dashboards/ledd.json:ro
      - grafana:/var/lib/grafana

volumes:
  prometheus:
  grafana:
