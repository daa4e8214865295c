import socket
from contextlib import contextmanager, suppress
from ipaddress import ip_network
from threading import Event, Thread

import pytest
from hl7.client import MLLPClient
from hl7apy.parser import parse_message

from streams.errors import TagtrailError, Unavailable
from streams.formats.reading import ReadOptions
from streams.partners.mllp import Listener, Listening
from tests.hl7.messages import MRN, adt
from tests.hl7.test_files import framed
from tests.support.processes import free_port, wait_for


class Sender:
    def __init__(self, port):
        self.socket = socket.create_connection(("127.0.0.1", port), timeout=60)
        self._received = b""

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.socket.close()

    def answer(self):
        """None once the connection is closed."""
        with suppress(ConnectionError):
            while b"\x1c\r" not in self._received and (more := self.socket.recv(4096)):
                self._received += more
        frame, closed, self._received = self._received.partition(b"\x1c\r")
        return frame.removeprefix(b"\x0b").decode() if closed else None

    def ask(self, message):
        with suppress(ConnectionError):
            self.socket.sendall(framed(message))
        return self.answer()


@contextmanager
def listening(hub, allowed="127.0.0.1", incident="a7", **settings):
    reading = ReadOptions(incident=incident)
    given = Listening("127.0.0.1", 0, (ip_network(allowed),), reading, **settings)
    with Listener(hub, given) as listener:
        yield listener.port


def numbered(number):
    return adt("A04", msh={"f10": str(number)}, pid={"f3": f"{number}^^^STA"})


def patients(hub):
    return [row.patient for row in hub.follow("a7").rows()]


def test_another_librarys_client_gets_a_valid_answer_once_the_patient_is_stored(hub):
    with listening(hub) as port, MLLPClient("127.0.0.1", port) as client:
        answer = client.send_message(adt("A01", msh={"f10": "C-1"})).strip(b"\x0b\x1c\r")
        assert patients(hub) == [MRN]
    parsed = parse_message(answer.decode())
    assert parsed.validate()
    assert parsed.msa.to_er7() == "MSA|AA|C-1"
    assert (parsed.msh.msh_6.to_er7(), parsed.msh.msh_9.to_er7()) == ("STANNA", "ACK^A01^ACK")


@pytest.mark.parametrize(
    ("message", "code", "error"),
    [
        (adt("A05"), "AR", "ERR||MSH^1^9|201^"),
        (adt("A01", msh={"f9": "ORU^R01"}), "AR", "ERR||MSH^1^9|200^"),
        (adt("A40"), "AE", "ERR||MRG"),
        (adt("A01", pv1={"f44": "soon"}), "AE", "ERR||PV1^1^44|102^"),
        (adt("A01", pv1={"f44": "soon"}, msh={"f12": "2.4"}), "AE", "ERR|PV1^1^44^102&"),
        (adt("A01", pv1={"f44": "soon"}, msh={"f15": "AL"}), "CE", "|102^"),
        (adt("A05", msh={"f15": "AL", "f16": "NE"}), "CR", "|201^"),
        (b"hello", "AE", "|100^"),
    ],
)
def test_a_refusal_has_its_code_and_is_kept_and_the_connection_goes_on(hub, message, code, error):
    with listening(hub) as port, Sender(port) as sender:
        answer = sender.ask(message)
        assert f"\rMSA|{code}|" in answer
        assert error in answer
        assert [reject.raw for reject in hub.journal.rejects("a7")] == [message.rstrip()]
        assert "MSA|AA|7" in sender.ask(numbered(7))
    if message != b"hello":
        assert parse_message(answer).validate()


def test_the_answer_is_in_the_senders_separators_and_version(hub):
    with listening(hub) as port, Sender(port) as sender:
        answer = sender.ask(
            adt("A05", msh={"f12": "2.3"}).translate(bytes.maketrans(b"|^~", b"^~|"))
        )
    assert answer.startswith("MSH^~|\\&^Tagtrail^^HIS^STANNA^")
    assert answer.split("\r")[0].split("^")[8::3] == ["ACK", "2.3"]
    assert "\rMSA^AR^1^MSH-9: ADT\\F\\A05" in answer


@pytest.mark.parametrize(
    ("accept", "application", "always", "asked"),
    [
        ("AL", "NE", "CA", "CA"),
        ("SU", "AL", "CA", "CA"),
        ("NE", "AL", "AA", "AA"),
        ("NE", "NE", "AA", None),
        ("ER", "", "AA", None),
    ],
)
def test_enhanced_mode(hub, accept, application, always, asked):
    for always_answer, code in (True, always), (False, asked):
        with listening(hub, always_answer=always_answer) as port, Sender(port) as sender:
            sender.socket.sendall(framed(adt("A04", msh={"f15": accept, "f16": application})))
            assert (f"MSA|{code}|1" if code else "MSA|AA|2") in sender.ask(numbered(2))


def test_nothing_is_acknowledged_before_it_is_durable(hub, monkeypatch):
    entered, release, append = Event(), Event(), hub.journal.append

    def slowly(batch):
        entered.set()
        release.wait(60)
        return append(batch)

    monkeypatch.setattr(hub.journal, "append", slowly)
    with listening(hub) as port, Sender(port) as sender:
        sender.socket.sendall(framed(numbered(1)))
        assert entered.wait(60)
        sender.socket.setblocking(False)
        with pytest.raises(BlockingIOError):
            sender.socket.recv(1)
        sender.socket.settimeout(60)
        release.set()
        assert "MSA|AA|1" in sender.answer()


def test_a_failing_journal_tells_the_sender_to_try_again(hub, monkeypatch, caplog):
    def fail(batch):
        raise Unavailable("the disk is full")

    with listening(hub) as port, Sender(port) as sender:
        with monkeypatch.context() as patch:
            patch.setattr(hub.journal, "append", fail)
            answer = sender.ask(adt("A01"))
        assert "MSA|AR|1" in answer
        assert "|207^" in answer
        assert "MSA|AA|1" in sender.ask(adt("A01"))
    assert "the disk is full" in caplog.text
    assert "Muster" not in caplog.text


def test_with_no_incident_to_put_it_in_the_sender_is_told_to_try_again(hub):
    with listening(hub, incident=None) as port, Sender(port) as sender:
        assert "MSA|AR|1|the receiver has not been told the incident" in sender.ask(adt("A01"))


@pytest.mark.parametrize("size", [1, 7, 100_000])
def test_split_and_pipelined_frames_are_answered_in_order(hub, size):
    stream = b"\x0bMSH|^~\\&|given up" + b"\n".join(framed(numbered(n)) for n in (1, 2, 3))
    with listening(hub) as port, Sender(port) as sender:
        sender.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        for start in range(0, len(stream), size):
            sender.socket.sendall(stream[start : start + size])
        assert [sender.answer().split("\r")[1] for _ in "123"] == [f"MSA|AA|{n}" for n in "123"]
    assert patients(hub) == ["STA|1", "STA|2", "STA|3"]


def test_a_batch_gets_a_batch_of_answers(hub):
    with listening(hub) as port, Sender(port) as sender:
        answer = sender.ask(b"BHS|^~\\&\r" + numbered(2) + adt("A05") + b"BTS|2\r")
    kept = [line[:8] for line in answer.split("\r") if line.startswith(("MSA", "BTS"))]
    assert kept == ["MSA|AA|2", "MSA|AR|1", "BTS|2"]


def test_a_frame_that_is_too_large_is_refused_and_the_next_is_taken(hub):
    with listening(hub, frame_bytes=1000) as port, Sender(port) as sender:
        assert "MSA|AE|1|the frame has over 1,000" in sender.ask(adt("A01", "11:00", "x" * 200_000))
        assert "MSA|AA|2" in sender.ask(numbered(2))
    assert patients(hub) == ["STA|2"]


@pytest.mark.parametrize(
    "sent", [framed(numbered(1))[:-2], b"POST / HTTP/1.1\r\n\r\n" + framed(numbered(1))]
)
def test_a_stalled_frame_and_another_protocol_store_nothing(hub, sent):
    with listening(hub, frame_seconds=0.1) as port, Sender(port) as sender:
        sender.socket.sendall(sent)
        assert sender.answer() is None
    assert patients(hub) == []


def test_only_allowed_addresses_are_heard(hub):
    with listening(hub, allowed="127.0.0.2") as port, Sender(port) as sender:
        assert sender.ask(numbered(1)) is None
    assert patients(hub) == []


def test_when_all_connections_are_taken_an_idle_one_gives_way(hub):
    with listening(hub, connections=2) as port, Sender(port) as idle, Sender(port) as second:
        assert "MSA|AA" in second.ask(numbered(1))
        with Sender(port) as third:
            assert "MSA|AA" in third.ask(numbered(2))
            assert idle.answer() is None
            assert "MSA|AA" in second.ask(numbered(3))


def test_a_port_in_use_is_named(hub):
    with listening(hub) as port, pytest.raises(TagtrailError, match=f"{port}: Address already"):
        Listener(hub, Listening("127.0.0.1", port, ())).__enter__()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--mllp-port 0 --mllp-host 0.0.0.0", "needs the senders in --mllp-allow"),
        ("--mllp-port 0 --mllp-allow hospital", "--mllp-allow"),
        ("--mllp-port 0 --mllp-tz Mars", "not a time zone"),
        ("--mllp-allow 127.0.0.1", "needs --mllp-port"),
    ],
)
def test_serve_refuses_bad_settings(embedded, arguments, cause):
    result = embedded.run("serve", "--port", free_port(), *arguments.split(), exit_code=2)
    assert cause in result.stderr


def test_killing_the_server_loses_nothing_that_was_acknowledged(embedded):
    acknowledged = []

    def send(port, start):
        with Sender(port) as sender:
            for number in range(start, start + 100_000):
                if f"MSA|AA|{number}" not in (sender.ask(numbered(number)) or ""):
                    return
                acknowledged.append(f"STA|{number}")

    for round_, enough in enumerate((17, 60)):
        port = free_port()
        with embedded.serving("--mllp-port", port, "--mllp-incident", "a7") as client:
            starts = [(round_ * 3 + n) * 100_000 + 1 for n in range(3)]
            senders = [Thread(target=send, args=(port, start)) for start in starts]
            target = len(acknowledged) + enough
            for sender in senders:
                sender.start()
            wait_for(lambda target=target: len(acknowledged) >= target, "acknowledgements")
            client.process.kill()
            for sender in senders:
                sender.join()
    stored = embedded.patients()
    assert set(acknowledged) <= stored.keys()
    assert {row["place"] for row in stored.values()} == {"STANNA"}
