# promtool test rules alerts_test.yml
# In each case all is well for 150 s, and then it is not.
rule_files: [alerts.yml]
evaluation_interval: 5s

tests:
  - interval: 5s
    input_series:
      - series: 'up{job="ledd",instance="pi:9822"}'
        values: 1x30 0x90
    alert_rule_test:
      - {alertname: LeddDown, eval_time: 150s, exp_alerts: []}
      - alertname: LeddDown
        eval_time: 9m
        exp_alerts:
          - exp_labels: {instance: "pi:9822", job: ledd, severity: critical}
            exp_annotations:
              summary: "ledd on pi:9822 does not answer"
              description: "Check the Pi's power and network, then `systemctl status ledd`."

  - interval: 5s
    input_series:
      - series: 'ledd_chain_up{instance="pi:9822",chain="bar"}'
        values: 1x30 0x90
    alert_rule_test:
      - {alertname: LeddChainDown, eval_time: 150s, exp_alerts: []}
      - alertname: LeddChainDown
        eval_time: 9m
        exp_alerts:
          - exp_labels: {instance: "pi:9822", chain: bar, severity: critical}
            exp_annotations:
              summary: "Chain bar on pi:9822 is down"
              description: "Its SPI device fails. `ledd doctor` says how to mend it."

  - interval: 5s
    input_series:
      - series: 'ledd_port_up{instance="pi:9822",protocol="sacn"}'
        values: 1x30 0x90
    alert_rule_test:
      - {alertname: LeddPortDown, eval_time: 150s, exp_alerts: []}
      - alertname: LeddPortDown
        eval_time: 9m
        exp_alerts:
          - exp_labels: {instance: "pi:9822", protocol: sacn, severity: critical}
            exp_annotations:
              summary: "pi:9822 cannot listen for sacn"
              description: "Another program may have the port. The node's page says more."

  - interval: 5s
    input_series:
      - series: 'ledd_refresh_rate_hertz{instance="pi:9822",chain="bar"}'
        values: 120x30 60x90
      - series: 'ledd_target_refresh_rate_hertz{instance="pi:9822",chain="bar"}'
        values: 120x121
      - series: 'ledd_chain_up{instance="pi:9822",chain="bar"}'
        values: 1x121
    alert_rule_test:
      - {alertname: LeddRefreshRateLow, eval_time: 150s, exp_alerts: []}
      - alertname: LeddRefreshRateLow
        eval_time: 9m
        exp_alerts:
          - exp_labels: {instance: "pi:9822", chain: bar, severity: warning}
            exp_annotations:
              summary: "Chain bar on pi:9822 runs below its target rate"
              description: "Lower fps, raise clock, or look for what else loads the Pi."

  - interval: 5s
    input_series:
      - series: 'ledd_dropped_frames_total{instance="pi:9822",chain="bar",reason="late"}'
        values: 0+1x30 31+50x90
      - series: 'ledd_target_refresh_rate_hertz{instance="pi:9822",chain="bar"}'
        values: 120x121
    alert_rule_test:
      - {alertname: LeddFramesLate, eval_time: 150s, exp_alerts: []}
      - alertname: LeddFramesLate
        eval_time: 9m
        exp_alerts:
          - exp_labels: {instance: "pi:9822", chain: bar, severity: warning}
            exp_annotations:
              summary: "Chain bar on pi:9822 misses over 1% of its ticks"
              description: "Lower fps, or look for what else loads the Pi."

  - interval: 5s
    input_series:
      - series: 'ledd_universe_sources{instance="pi:9822",universe="1"}'
        values: 1x30 0x90
      - series: 'ledd_universe_sources{instance="pi:9822",universe="2"}'
        values: 0x121
    alert_rule_test:
      - {alertname: LeddSourceLost, eval_time: 150s, exp_alerts: []}
      - alertname: LeddSourceLost
        eval_time: 9m
        exp_alerts:
          - exp_labels: {instance: "pi:9822", severity: warning}
            exp_annotations:
              summary: "Universes on pi:9822 have lost their last source"
              description: "The console has stopped, or its cable is out. The node's page says which universes."

  - interval: 5s
    input_series:
      - series: 'ledd_socket_drops_total{instance="pi:9822",protocol="sacn"}'
        values: 0x30 5+5x90
    alert_rule_test:
      - {alertname: LeddPacketsDropped, eval_time: 150s, exp_alerts: []}
      - alertname: LeddPacketsDropped
        eval_time: 9m
        exp_alerts:
          - exp_labels: {instance: "pi:9822", severity: warning}
            exp_annotations:
              summary: "The kernel on pi:9822 drops packets"
              description: "`ledd doctor` checks the receive buffers. Send the node only its own universes."

  - interval: 5s
    input_series:
      - series: 'ledd_packets_discarded_total{instance="pi:9822",reason="malformed"}'
        values: 0x30 50+50x90
      - series: 'ledd_packets_discarded_total{instance="pi:9822",reason="unpatched"}'
        values: 0+500x121
    alert_rule_test:
      - {alertname: LeddPacketsFaulty, eval_time: 150s, exp_alerts: []}
      - alertname: LeddPacketsFaulty
        eval_time: 9m
        exp_alerts:
          - exp_labels: {instance: "pi:9822", severity: warning}
            exp_annotations:
              summary: "pi:9822 keeps refusing packets"
              description: "The dashboard's Packet faults panel gives the reason."

  - interval: 5s
    input_series:
      - series: 'ledd_power_limit_ratio{instance="pi:9822",chain="bar"}'
        values: 1x30 0.5x90
    alert_rule_test:
      - {alertname: LeddPowerLimited, eval_time: 150s, exp_alerts: []}
      - alertname: LeddPowerLimited
        eval_time: 9m
        exp_alerts:
          - exp_labels: {instance: "pi:9822", chain: bar, severity: info}
            exp_annotations:
              summary: "Chain bar on pi:9822 is dimmed by its power limit"
              description: "The look asks for more than the supply gives."

  - interval: 5s
    input_series:
      - series: 'ledd_config_last_reload_successful{instance="pi:9822"}'
        values: 1x30 0x90
    alert_rule_test:
      - {alertname: LeddReloadFailed, eval_time: 150s, exp_alerts: []}
      - alertname: LeddReloadFailed
        eval_time: 9m
        exp_alerts:
          - exp_labels: {instance: "pi:9822", severity: warning}
            exp_annotations:
              summary: "pi:9822 refused its new config"
              description: "It runs on the old one, and a restart would take the new. The node's page says what is wrong."

  - interval: 5s
    input_series:
      - series: 'process_start_time_seconds{job="ledd",instance="pi:9822"}'
        values: 1x10 2x20 3x10 4x79
    alert_rule_test:
      - {alertname: LeddRestarting, eval_time: 150s, exp_alerts: []}
      - alertname: LeddRestarting
        eval_time: 9m
        exp_alerts:
          - exp_labels: {instance: "pi:9822", job: ledd, severity: warning}
            exp_annotations:
              summary: "ledd on pi:9822 keeps restarting"
              description: "`journalctl -u ledd` says why."

  - interval: 5s
    input_series:
      - series: 'ledd_show_faults{instance="pi:9822",task="playing"}'
        values: 0x30 1x90
    alert_rule_test:
      - {alertname: LeddShowFault, eval_time: 150s, exp_alerts: []}
      - alertname: LeddShowFault
        eval_time: 9m
        exp_alerts:
          - exp_labels: {instance: "pi:9822", task: playing, severity: warning}
            exp_annotations:
              summary: "pi:9822 has a fault in playing a show"
              description: "A file is missing or damaged, or the disk is full. The node's page says which."
