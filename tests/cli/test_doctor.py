"""`ledd doctor` beside a running daemon."""

from tests.support.node import BUS, chain, until


def test_the_doctor_takes_the_daemons_word_that_a_chain_is_down(node, pi):
    node.fault("denied").touch()
    node.start()
    pi.write(f"dev/spidev{BUS}.0", "")
    assert "the service may not open" in pi.faults()[0]
    node.fault("denied").unlink()
    until(lambda: not pi.faults())


def test_the_doctor_tells_all_at_once_and_knows_its_own_daemon(node):
    node.configure(chain(5000, chip="sk9816"))
    with node.host.udp(port=node.ports["sacn"]):
        told = node.command("doctor")
    assert told.returncode == 1
    for words in (f"spidev{BUS}.0 is missing", "60088 bytes", f"sport = :{node.ports['sacn']}"):
        assert words in told.stdout
    assert "holds its ports" in node.start(chain(device="virtual")).command("doctor").stdout
