global:
  scrape_interval: 5s
  evaluation_interval: 5s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: ledd
    # Read again when it changes, so a node can be added with no restart.
    file_sd_configs:
      - files: [targets.yml]
