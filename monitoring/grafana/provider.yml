apiVersion: 1
providers:
  - name: ledd
    type: file
    options:
      path: /etc/ledd-dashboards
