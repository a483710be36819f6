"""Our bus must ask the kernel for just what Blinka's does."""

import gc
import types

import pytest

from hal.raspberry_pi import open_bus

fcntl = pytest.importorskip("fcntl")


@pytest.fixture
def kernel(monkeypatch):
    """It notes each message, and answers a read with the count of requests so far."""
    kernel = types.SimpleNamespace(asked=[], cut_short=False)

    def ioctl(descriptor, code, request):
        write, read = request.msgs[: request.nmsgs]
        heads = [(each.addr, each.flags, each.len) for each in (write, read)]
        kernel.asked.append((descriptor, code, heads, write.buf[: write.len]))
        if kernel.cut_short:
            return 1
        read.buf[0], read.buf[1] = 0, len(kernel.asked)
        return 2

    device = types.SimpleNamespace(fileno=lambda: 99, close=lambda: None)
    monkeypatch.setattr("adafruit_extended_bus.path", types.SimpleNamespace(exists=bool))
    monkeypatch.setattr("Adafruit_PureIO.smbus.open", lambda *_, **__: device, raising=False)
    monkeypatch.setattr("Adafruit_PureIO.smbus.ioctl", ioctl)
    monkeypatch.setattr(fcntl, "ioctl", ioctl)
    return kernel


def test_a_request_that_is_used_again_is_blinkas_and_gets_a_new_answer(kernel):
    bus, word = open_bus(1), bytearray(2)
    for address, pointer in [(0x48, b"\0"), (0x48, b"\1"), (0x49, b"\0")] * 2:
        bus.writeto_then_readfrom(address, pointer, word, in_end=2)
        bus.writeto_then_readfrom(address, pointer, word)
        assert kernel.asked[-1] == kernel.asked[-2]
        assert word == bytes([0, len(kernel.asked)])
        gc.collect(0)


def test_a_transfer_that_is_cut_short_does_not_give_the_last_answer(kernel):
    bus, word = open_bus(1), bytearray(2)
    bus.writeto_then_readfrom(0x48, b"\0", word)
    kernel.cut_short = True
    with pytest.raises(OSError, match="cut short"):
        bus.writeto_then_readfrom(0x48, b"\0", word)
