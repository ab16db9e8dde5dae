"""A real Redis server on loopback, which a test can kill and restart."""

import random
import shutil
import subprocess
import time
from urllib.parse import quote

from servers import make_certificate

# The rights that an ACL user needs, and no others. tests/host/test_storage_redis.c has the same.
RIGHTS = (
    "~gtpack:* &gtpack:* +ping +select +script|load +eval +evalsha +time +subscribe +publish "
    "+get +set +del +persist +pexpire +pexpireat +hget +hmget +hset +lindex +llen +lpop +lset "
    "+rpush +zadd +zcount +zrange +zrangebylex +zrangebyscore +zrem +zscore"
)


class Redis:
    """`with Redis(folder) as redis:` runs a server at `redis.url`, with its files in `folder`.

    A `user` needs a `password`. With `tls`, clients must trust `redis.certificate`."""

    def __init__(self, folder, append_only=False, password=None, user=None, tls=False):
        folder.mkdir(parents=True, exist_ok=True)
        self.folder, self.append_only = folder, append_only
        self.user, self.password = user, password
        self.certificate, self.key = make_certificate(folder) if tls else (None, None)
        self.port = self.process = None

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.kill()

    @property
    def url(self):
        account = f"{self.user or ''}:{quote(self.password, safe='')}@" if self.password else ""
        return f"{'rediss' if self.certificate else 'redis'}://{account}127.0.0.1:{self.port}"

    def start(self):
        """Returns once the server is ready. It keeps its port from one start to the next."""
        # These are below the ports of outgoing connections, which could take ours while it is down.
        ports = [self.port] if self.port else random.SystemRandom().sample(range(20000, 32000), 20)
        log = self.folder / "redis.log"
        for port in ports:
            if self._runs_on(port, log):
                self.port = port
                return
        raise AssertionError(f"Redis did not start:\n{log.read_text()}")

    def kill(self):
        """Ends the server as `kill -9` does."""
        if self.process:
            self.process.kill()
            self.process.wait()

    def restart(self):
        self.kill()
        self.start()

    def ask(self, *command):
        """Returns what redis-cli prints for a command, as a user who may do anything."""
        flags = ["-h", "127.0.0.1", "-p", str(self.port)]
        if self.password:
            flags += ["--no-auth-warning", "--pass", self.password]
        if self.certificate:
            flags += ["--tls", "--cacert", str(self.certificate)]
        return subprocess.check_output(["redis-cli", *flags, *command], text=True).strip()

    def _settings(self, port):
        settings = ["--bind", "127.0.0.1", "--dir", str(self.folder), "--save", ""]
        if self.certificate:
            settings += ["--port", "0", "--tls-port", str(port), "--tls-auth-clients", "no"]
            settings += ["--tls-cert-file", str(self.certificate), "--tls-key-file", str(self.key)]
        else:
            settings += ["--port", str(port)]
        if self.append_only:
            settings += ["--appendonly", "yes", "--appendfsync", "always"]
        if self.password:
            settings += ["--requirepass", self.password]
        if self.user:
            settings += ["--user", self.user, "on", f">{self.password}", *RIGHTS.split()]
        return settings

    def _runs_on(self, port, log):
        # Debian's redis-tools has the server under this name, and installs no service.
        program = shutil.which("redis-check-rdb")
        assert program, "install redis-tools"
        with log.open("wb") as output:
            self.process = subprocess.Popen(
                ["redis-server", *self._settings(port)],
                executable=program,
                stdout=output,
                stderr=output,
            )
        deadline = time.monotonic() + 60
        while self.process.poll() is None and time.monotonic() < deadline:
            if "Ready to accept connections" in log.read_text():
                return True
            time.sleep(0.01)
        self.kill()
        return False
