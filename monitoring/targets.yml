# Each node needs `http: {listen: "0.0.0.0:9822"}`, unless Prometheus runs on it.
- targets:
    - 127.0.0.1:9822
