repo:
  namespace: isowave
  api: v2.0
