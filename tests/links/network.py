"""Bad networks on loopback: a relay that delays, throttles and cuts, and things in the way."""

import queue
import socket
import threading
import time
from contextlib import suppress

UP, DOWN = 0, 1
_PACKET = 1400


class Port:
    """Runs `self.serve(connection)` on a thread for each connection."""

    def __init__(self, at=("127.0.0.1", 0)):
        self.connections = 0
        self._sockets = []
        self._listener = socket.create_server(at)
        self.host, self.port = self._listener.getsockname()
        self.address = f"{self.host}:{self.port}"
        self.url = f"https://{self.address}"
        self._accepting = threading.Thread(target=self._accept, daemon=True)
        self._closed = False
        self._accepting.start()

    def __enter__(self):
        return self

    def __exit__(self, *failure):
        self._closed = True
        socket.create_connection((self.host, self.port)).close()
        self._accepting.join()
        self._listener.close()
        self.hang_up()

    def hang_up(self):
        _shut(*self._sockets)

    def keep(self, opened):
        self._sockets.append(opened)
        opened.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return opened

    def _accept(self):
        while True:
            connection = self._listener.accept()[0]
            if self._closed:
                return connection.close()
            self.connections += 1
            threading.Thread(target=self._serve, args=[connection], daemon=True).start()

    def _serve(self, connection):
        with connection, suppress(OSError):
            self.serve(self.keep(connection))


class Relay(Port):
    """To another port of this machine. `delay` is one way, and `rate` is in bytes a second."""

    def __init__(self, target, *, delay=0.0, rate=None, at=("127.0.0.1", 0)):
        self.target, self.delay, self.rate = target, delay, rate
        self.carried = [0, 0]
        self.instead = None
        """What answers in the target's place, if anything does."""
        self._allowed = [None, None]
        self._free_at = [0.0, 0.0]
        super().__init__(at)

    def cut_after(self, direction, count):
        """Once, when that many more bytes have gone that way."""
        self._allowed = [count if each == direction else None for each in (UP, DOWN)]

    def mend(self):
        self._allowed, self.instead = [None, None], None

    def go_down(self):
        self.instead = lambda connection: None
        self.hang_up()

    def serve(self, connection):
        if self.instead:
            return self.instead(connection)
        time.sleep(2 * self.delay)  # TCP's own handshake.
        onward = socket.create_connection(("127.0.0.1", self.target), source_address=(self.host, 0))
        with self.keep(onward) as other:
            back = threading.Thread(target=self._pump, args=[other, connection, DOWN], daemon=True)
            back.start()
            self._pump(connection, other, UP)
            return back.join()

    def _pump(self, source, sink, direction):
        line = queue.SimpleQueue()
        delivery = threading.Thread(target=_deliver, args=[line, source, sink], daemon=True)
        delivery.start()
        with suppress(OSError):
            while data := source.recv(_PACKET if self.rate else 2**16):
                allowed = self._allowed[direction]
                cut = allowed is not None and allowed < len(data)
                if allowed is not None:
                    self._allowed[direction] = None if cut else allowed - len(data)
                    data = data[:allowed]
                self.carried[direction] += len(data)
                sent = max(time.monotonic(), self._free_at[direction])
                self._free_at[direction] = sent = sent + (len(data) / self.rate if self.rate else 0)
                line.put((sent + self.delay, data))
                if cut:
                    break
        line.put(None)
        delivery.join()


def _deliver(line, source, sink):
    with suppress(OSError):
        for due, data in iter(line.get, None):
            time.sleep(max(due - time.monotonic(), 0))
            sink.sendall(data)
    _shut(source, sink)


def _shut(*sockets):
    for each in sockets:
        with suppress(OSError):
            each.shutdown(socket.SHUT_RDWR)


def read_request(connection):
    """Its head and its body. Both are empty if the caller sent nothing."""
    with connection.makefile("rb") as stream:
        head = b""
        while (line := stream.readline()).strip():
            head += line
        length = head.lower().partition(b"content-length:")[2].split()[:1]
        return head, stream.read(int(length[0])) if length else b""


class WebProxy(Relay):
    """An office's proxy, which leads only to `target`. With `answer`, it lets nothing through."""

    def __init__(self, target, answer=None):
        self.asked, self.answer = [], answer
        super().__init__(target)

    def serve(self, connection):
        self.asked.append(read_request(connection)[0].decode())
        connection.sendall(self.answer or b"HTTP/1.1 200 Connection established\r\n\r\n")
        if not self.answer:
            super().serve(connection)
