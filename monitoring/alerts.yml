groups:
  - name: ledd
    rules:
      - alert: LeddDown
        expr: up{job="ledd"} == 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "ledd on {{ $labels.instance }} does not answer"
          description: "Check the Pi's power and network, then `systemctl status ledd`."

      - alert: LeddChainDown
        expr: ledd_chain_up == 0
        for: 15s
        labels: {severity: critical}
        annotations:
          summary: "Chain {{ $labels.chain }} on {{ $labels.instance }} is down"
          description: "Its SPI device fails. `ledd doctor` says how to mend it."

      - alert: LeddPortDown
        expr: ledd_port_up == 0
        for: 15s
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot listen for {{ $labels.protocol }}"
          description: "Another program may have the port. The node's page says more."

      - alert: LeddRefreshRateLow
        expr: ledd_refresh_rate_hertz < 0.8 * ledd_target_refresh_rate_hertz and ledd_chain_up == 1
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "Chain {{ $labels.chain }} on {{ $labels.instance }} runs below its target rate"
          description: "Lower fps, raise clock, or look for what else loads the Pi."

      - alert: LeddFramesLate
        expr: rate(ledd_dropped_frames_total{reason="late"}[1m]) > ignoring (reason) 0.01 * ledd_target_refresh_rate_hertz
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "Chain {{ $labels.chain }} on {{ $labels.instance }} misses over 1% of its ticks"
          description: "Lower fps, or look for what else loads the Pi."

      - alert: LeddSourceLost
        expr: count by (instance) (ledd_universe_sources == 0 and max_over_time(ledd_universe_sources[15m]) > 0)
        for: 15s
        labels: {severity: warning}
        annotations:
          summary: "Universes on {{ $labels.instance }} have lost their last source"
          description: "The console has stopped, or its cable is out. The node's page says which universes."

      - alert: LeddPacketsDropped
        expr: sum by (instance) (rate(ledd_socket_drops_total[1m])) > 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "The kernel on {{ $labels.instance }} drops packets"
          description: "`ledd doctor` checks the receive buffers. Send the node only its own universes."

      - alert: LeddPacketsFaulty
        expr: sum by (instance) (rate(ledd_packets_discarded_total{reason=~"malformed|out_of_order|too_many_sources"}[1m])) > 1
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} keeps refusing packets"
          description: "The dashboard's Packet faults panel gives the reason."

      - alert: LeddPowerLimited
        expr: ledd_power_limit_ratio < 0.8
        for: 5m
        labels: {severity: info}
        annotations:
          summary: "Chain {{ $labels.chain }} on {{ $labels.instance }} is dimmed by its power limit"
          description: "The look asks for more than the supply gives."

      - alert: LeddReloadFailed
        expr: ledd_config_last_reload_successful == 0
        for: 15s
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} refused its new config"
          description: "It runs on the old one, and a restart would take the new. The node's page says what is wrong."

      - alert: LeddShowFault
        expr: ledd_show_faults > 0
        for: 15s
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has a fault in {{ $labels.task }} a show"
          description: "A file is missing or damaged, or the disk is full. The node's page says which."

      - alert: LeddRestarting
        expr: changes(process_start_time_seconds{job="ledd"}[15m]) > 2
        for: 15s
        labels: {severity: warning}
        annotations:
          summary: "ledd on {{ $labels.instance }} keeps restarting"
          description: "`journalctl -u ledd` says why."
