"""A real Slurm of one node. scripts/lab.sh gives these tests a network of their own."""

import getpass
import json
import os
import socket
import subprocess
import tempfile
from pathlib import Path

import pytest
from labkit import answer, outside_run, run, saved, wait_for

CONFIGURATION = """
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmUser={user}
SlurmdUser={user}
AuthInfo=socket={home}/munge.socket
StateSaveLocation={home}
SlurmdSpoolDir={home}/spool
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.pid
ProctrackType=proctrack/pgid
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_min_interval=0,sched_interval=1
SlurmdParameters=config_overrides
MailProg=/bin/true
NodeName=node NodeHostname={host} NodeAddr=127.0.0.1 CPUs=4
PartitionName=main Nodes=node Default=YES
PartitionName=other Nodes=node
"""


def ask(*command):
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


@pytest.fixture(scope="module", autouse=True)
def cluster():
    assert [name for _, name in socket.if_nameindex()] == ["lo"], "run this with ./build.sh test lab"
    with tempfile.TemporaryDirectory(prefix="slurm") as name, pytest.MonkeyPatch.context() as patch:
        home, daemons = Path(name), []
        host = socket.gethostname().split(".")[0]
        (home / "slurm.conf").write_text(CONFIGURATION.format(home=home, host=host, user=getpass.getuser()))
        (home / "munge.key").write_bytes(os.urandom(128))
        (home / "munge.key").chmod(0o600)
        home.chmod(0o755)
        patch.setenv("SLURM_CONF", str(home / "slurm.conf"))
        files = [f"--{kind}-file={home}/munge.{kind}" for kind in ("key", "pid", "seed")]
        try:
            daemons.append(subprocess.Popen(["/usr/sbin/munged", "-F", f"-S{home}/munge.socket", *files]))
            wait_for((home / "munge.socket").exists)
            daemons.append(subprocess.Popen(["/usr/sbin/slurmctld", "-D", f"-L{home}/slurmctld.log"]))
            daemons.append(subprocess.Popen(["/usr/sbin/slurmd", "-D", "-Nnode", f"-L{home}/slurmd.log"]))
            wait_for(lambda: ask("sinfo", "-h", "-o%t").split() == ["idle"])
            yield
        finally:
            for daemon in reversed(daemons):
                daemon.kill()
                daemon.wait()


def submit(*arguments, **options):
    at = arguments.index("--") if "--" in arguments else len(arguments)
    return json.loads(run("slurm", *arguments[:at], "--json", *arguments[at:], **options).stdout)


def finish():
    wait_for(lambda: not ask("squeue", "-h"))


@pytest.mark.parametrize(("more", "log"), [("", "shard-3.log"), ("\\", "shards.log")])
def test_names_stay_text_and_options_reach_sbatch(cases, tmp_path, more, log):
    odd = f"""a b 'c' "d" $(touch made) `touch made` %a {more};*"""
    here = tmp_path / f"in {odd}"
    here.mkdir()
    names = ["it's $(touch made)", 'say "a, b"', "`touch made` $HOME"]
    quoted = ",".join('"' + name.replace('"', '""') + '"' for name in names)
    rows = Path(cases("infer").file).read_text().split("\n", 1)[1]
    file = f"{odd}\n#SBATCH --hold\r\nEND\n.csv"
    (here / file).write_text(quoted + "\n" + rows)
    analysis = ["infer", file, "--max-lag=2", "--targets", quoted]
    ours = ["--dir", f"run {odd}", "-o", f"out {odd}.json", "--merge-sbatch=--time=7"]
    jobs = submit(*analysis, *ours, "--", "-p", "other", f"--comment={odd}", "--time=9", cwd=here)
    for job, minutes in (("array", 9), ("merge", 7)):
        shown = ask("scontrol", "show", "job", jobs[job])
        assert all(text in shown for text in ("Partition=other", odd, f"TimeLimit=00:0{minutes}:00")), shown
    finish()
    want = answer(*analysis, cwd=here)
    assert json.loads(want)["processes"] == names
    assert outside_run(Path(jobs["result"]).read_text()) == want
    assert outside_run((here / f"out {odd}.json").read_text()) == want
    assert (here / f"run {odd}" / log).exists()
    assert not list(tmp_path.rglob("made"))


def test_requeued_task_resumes(network, tmp_path):
    jobs = submit(*network.arguments, "--shards=1", "--dir", tmp_path)
    wait_for(lambda: saved(tmp_path / "checkpoint"))
    task = jobs["array"] + "_1"
    ask("scontrol", "requeue", task)
    wait_for(lambda: ask("squeue", "-h", "-j", task, "-o%T").strip() == "PENDING")
    kept = len(saved(tmp_path / "checkpoint"))
    # Slurm would hold it for two minutes, and refuses it in the second in which it was stopped.
    ask("scontrol", "update", f"JobId={task}", "StartTime=now+2")
    finish()
    result = json.loads((tmp_path / "result.json").read_text())
    assert outside_run(result) == network.want
    assert 0 < result["run"]["resumed"] == kept < 24


def test_lost_task_is_named_and_the_printed_script_mends_it(cases, tmp_path):
    case = cases("ensemble")
    arguments = [*case.arguments, "--shards=3", "--dir", tmp_path / "run"]
    jobs = submit(*arguments, "--", "--hold")
    ask("scancel", jobs["array"] + "_2")
    ask("scontrol", "release", f"{jobs['array']}_[1,3],{jobs['merge']}")
    finish()
    assert "missing: 2/3" in (tmp_path / "run/merge.log").read_text()
    assert not (tmp_path / "run/result.json").exists()

    script = run("slurm", *arguments, "--print").stdout
    assert not ask("squeue", "-h")
    subprocess.run(["sh"], input=script, text=True, check=True)
    finish()
    result = json.loads((tmp_path / "run/result.json").read_text())
    assert outside_run(result) == case.want
    assert result["run"]["resumed"] == 8
    assert "--seed is 1 in the checkpoint" in run("slurm", *arguments, "--seed=2", status=2).stderr


def test_faults_are_found_before_anything_is_queued(cases, tmp_path):
    arguments = ["slurm", *cases("infer").arguments]
    run(*arguments, "--print", cwd=tmp_path)
    assert "nobody" in run(*arguments, "--targets=nobody", status=2, cwd=tmp_path).stderr
    assert "--shards" in run(*arguments, "--", "--array=1-2", status=2, cwd=tmp_path).stderr
    assert "is a stream" in run("slurm", "infer", "-", status=2, cwd=tmp_path).stderr
    assert "no sbatch" in run(*arguments, status=2, cwd=tmp_path, env={"PATH": ""}).stderr
    assert not list(tmp_path.iterdir())
    assert "partition" in run(*arguments, "--", "-p", "none", status=1, cwd=tmp_path).stderr
    assert not ask("squeue", "-h")


def test_an_earlier_releases_folder_is_found_and_resumed(old_checkpoint):
    jobs = submit("infer", "data.csv", cwd=old_checkpoint)
    finish()
    result = json.loads((old_checkpoint / "headwater-infer-0123abcd/result.json").read_text())
    assert result["run"]["resumed"] == 1, jobs
    fresh = json.loads(answer("infer", "data.csv", "--defaults=0.1.0", cwd=old_checkpoint))
    assert [link["value"] for link in result["links"]] == [link["value"] for link in fresh["links"]] != []


def test_study(subjects, tmp_path):
    arguments = ["study", "infer", subjects, "--estimator=gaussian"]
    jobs = submit(*arguments, "--shards=2", "--dir", tmp_path)
    finish()
    assert outside_run(Path(jobs["result"]).read_text()) == answer(*arguments)
