"""One job over three hosts that talk by TCP."""

import subprocess

import pytest
from harness import SMALL, assert_same_bits, command, environment, load, run, trials_in, wait_for
from hosts import network_of, obstacle

pytestmark = pytest.mark.slow


def start(hosts, shell, output, **keys):
    mpirun = ["mpirun", "--bind-to", "none", "--host", ",".join(host.address for host in hosts)]
    over_tcp = {
        "OMPI_MCA_plm_rsh_agent": str(shell),
        "OMPI_MCA_pml": "ob1",
        "OMPI_MCA_btl": "self,tcp",
        "OMPI_MCA_btl_tcp_if_include": "eth0",
        "OMPI_MCA_oob_tcp_if_include": "eth0",
        "TMPDIR": str(shell.parent),
    }
    words = [*hosts[0].enter, *mpirun, *command("run", "-o", output, **SMALL | keys)]
    return subprocess.Popen(words, env=environment(over_tcp), stdin=subprocess.DEVNULL)


def test_a_job_that_loses_a_host_goes_on_to_the_same_bits(tmp_path):
    if reason := obstacle():
        pytest.skip(reason)
    output = tmp_path / "out.h5"
    with network_of(3, tmp_path) as (hosts, shell):
        job = start(hosts, shell, output, trials="4e9", checkpoint_seconds=0)
        wait_for(lambda: trials_in(output) > 100 or job.poll() is not None)
        assert [list(host.processes().values()).count("dcsmc") for host in hosts] == [1, 1, 1]
        hosts[2].kill()
        assert job.wait(timeout=120) not in (0, 75)
        wait_for(lambda: all("dcsmc" not in host.processes().values() for host in hosts))
        assert load(output).attrs["ranks"] == 3

        trials = trials_in(output) + 500
        assert start(hosts[:2], shell, output, trials=trials).wait(timeout=120) == 0
    assert load(output).attrs["ranks"] == 2
    run(tmp_path / "plain.h5", **SMALL | {"trials": trials})
    assert_same_bits(output, tmp_path / "plain.h5")
