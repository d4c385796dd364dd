"""kRPC's two wire protocols: sockets, handshakes, requests and streams."""
