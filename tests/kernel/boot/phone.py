"""The guest as a phone: an accelerometer, a modem, and what a desktop and oFono see of them."""

import contextlib

from kernel.boot.guest import Guest

IMEI = "001010123456780"
RILD_SOCKET = "/dev/socket/rild"

UNIT = "[Service]\n{}\n[Install]\nWantedBy=multi-user.target\n"
# On its right edge. A direct read gives zeros, so only a service with the buffer gets this.
ACCELEROMETER = """WorkingDirectory=/job
ExecStart=python3 -BSc 'from hid_accelerometer import *; HidAccelerometer(100, 0, 0).join()'"""
ORIENTATION = "left-up"
# Where the installed rild.conf expects a modem, and with a serial port's group.
MODEM = """ExecStart=handset-sim modem --pty /dev/ttyUSB2
ExecStartPost=sh -c 'until chown root:dialout /dev/ttyUSB2; do sleep 1; done'
ExecStartPost=chmod 660 /dev/ttyUSB2"""
# As docs/install.md has it.
OFONO = """[Service]
Environment=OFONO_RIL_DEVICE=ril
ExecStart=
ExecStart=/usr/sbin/ofonod -n -P udevng
"""
GREETING = f"""import socket
client = socket.socket(socket.AF_UNIX)
client.connect("{RILD_SOCKET}")
print(len(client.recv(4)))"""
BUS = "org.freedesktop.DBus / org.freedesktop.DBus"


class Phone(Guest):
    def add_unit(self, name, lines):
        self.write(f"/etc/systemd/system/{name}.service", UNIT.format(lines))
        self.run(f"systemctl enable --now {name}")

    def plug_accelerometer(self):
        self.add_unit("accelerometer", ACCELEROMETER)
        self.wait_for("ls /dev/iio:device*", "iio:device0")

    def plug_modem(self):
        self.add_unit("modem", MODEM)

    def apt(self, arguments):
        return self.run(f"apt-get -y -q -o Dpkg::Use-Pty=0 -o APT::Sandbox::User=root {arguments}")

    @contextlib.contextmanager
    def monitor(self, name):
        """Runs monitor-sensor, and gives the path of its output."""
        log = f"/run/monitor-{name}"
        pid = self.run(f": >{log}; stdbuf -oL monitor-sensor >>{log} 2>&1 & echo $!")
        try:
            yield log
        finally:
            self.attempt(f"kill {pid}")

    def assert_monitor_is_served_by(self, service):
        owner = f"busctl call {BUS} GetConnectionUnixProcessID s net.hadess.SensorProxy"
        pid = self.wait_for(f"{owner} 2>/dev/null", "u ").split()[1]
        assert self.unit(service)["MainPID"] == pid
        with self.monitor("fresh") as log:
            self.wait_for(f"cat {log}", ORIENTATION)

    def assert_confined(self, service, user):
        """It runs as that user under the unit's filter, and has not had to start twice."""
        unit = self.unit(service)
        assert (unit["ActiveState"], unit["NRestarts"]) == ("active", "0"), self.journal()
        process = f"/proc/{unit['MainPID']}"
        status = f"stat -c %U {process}/; grep -E '^(NoNewPrivs|Seccomp):' {process}/status"
        assert self.run(status).split() == [user, "NoNewPrivs:", "1", "Seccomp:", "2"]

    def assert_handset_has_the_sensors(self):
        self.assert_monitor_is_served_by("handset-sensord")
        self.assert_confined("handset-sensord", "handset")
        assert self.unit("iio-sensor-proxy")["ActiveState"] == "inactive"
        files = "/dev/iio:device0 /sys/bus/iio/devices/iio:device0/buffer/enable"
        assert self.run(f"stat -c '%G %a' {files}").splitlines() == ["handset 640", "handset 664"]
        stream = "handset sensors stream accelerometer --count 1 --json"
        assert '"values"' in self.run(f"timeout 120 runuser -u nobody -- {stream}")

    def assert_no_rule_was_dropped(self):
        """udev and the bus say so when a rule names a user or group that is not there."""
        lines = self.attempt("journalctl -b -o cat | grep -iE 'unknown (user|group)'")[1]
        assert "handset" not in lines and "fastrpc" not in lines

    def programs(self):
        """The files of the running daemons, with "(deleted)" behind one that has been replaced."""
        paths = self.attempt("readlink /proc/[0-9]*/exe")[1].splitlines()
        return sorted(path for path in paths if "handset" in path and "handset-sim" not in path)

    def start_telephony(self):
        self.write("/etc/systemd/system/ofono.service.d/override.conf", OFONO)
        self.run("systemctl enable --now handset-rild; systemctl restart ofono")

    def assert_ofono_has_the_modem(self):
        self.wait_for("busctl call org.ofono /ril_0 org.ofono.Modem GetProperties", IMEI)

    def rild_greets(self, account):
        """rild serves one client at a time, so oFono is stopped meanwhile."""
        self.write("/run/greeting.py", GREETING)
        self.run("systemctl stop ofono")
        size = self.run(f"timeout 120 runuser -u {account} -- python3 -S /run/greeting.py")
        self.run("systemctl reset-failed; systemctl start ofono")
        return int(size) > 0
