"""One address that leads to one server and later to another, as if that had been restarted."""

import select
import socket
import socketserver
import threading
from contextlib import contextmanager, suppress


@contextmanager
def relay(port, server):
    is_over = threading.Event()
    address = "127.0.0.1", int(server.url.rpartition(":")[2])

    class Line(socketserver.BaseRequestHandler):
        def handle(self):
            with suppress(OSError), socket.create_connection(address) as far:
                other = {self.request: far, far: self.request}
                while not is_over.is_set():
                    for end in select.select(other, [], [], 0.1)[0]:
                        if not (content := end.recv(2**16)):
                            return
                        other[end].sendall(content)

    class Relay(socketserver.ThreadingTCPServer):
        allow_reuse_address, request_queue_size = True, 64

    with Relay(("127.0.0.1", port), Line) as listening:
        threading.Thread(target=listening.serve_forever).start()
        try:
            yield f"http://127.0.0.1:{port}"
        finally:
            is_over.set()
            listening.shutdown()
