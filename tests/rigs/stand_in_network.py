"""A network namespace of the test's own, and a sysfs tree in which its links belong to a modem."""

import json
import os

from rigs.harness import BUILD, run


class Namespace:
    def __init__(self, spawn):
        self.spawn = spawn
        self.holder = spawn("unshare", "--net", "sh", "-c", "echo inside; exec sleep 600")
        self.holder.wait_for_log("inside")
        assert os.readlink(f"/proc/{self.holder.pid}/ns/net") != os.readlink("/proc/self/ns/net")
        self.enter = ["nsenter", "--net", "--target", self.holder.pid]

    def ip(self, *words):
        return json.loads(run(*self.enter, "ip", "-json", *words).stdout or "[]")

    def links(self):
        """Of each link that is not bare: its MTU and its addresses, if it is up."""
        def describe(link):
            addresses = [f"{each['local']}/{each['prefixlen']}" for each in link["addr_info"]
                         if each["scope"] == "global"]
            if "UP" in link["flags"]:
                return (link["mtu"], *addresses)
            return addresses or link.get("ifalias")

        return {link["ifname"]: state for link in self.ip("address") if (state := describe(link))}


class StandIn(Namespace):
    """`command` is `handset modem` with its ports, of which the first is put into the tree."""

    def __init__(self, spawn, tmp, command, port_class, port_device):
        super().__init__(spawn)
        self.root = tmp / "root"
        self.environment = dict(os.environ)
        self.command = [*self.enter, BUILD / command[0], *command[1:], "--system-root", self.root]
        self.link(f"class/{port_class}/{os.path.basename(command[3])}/device",
                  f"devices/{port_device}")

    def write(self, name, text):
        path = self.root / "sys" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"{text}\n")

    def link(self, name, target):
        path, target = self.root / "sys" / name, self.root / "sys" / target
        for directory in path.parent, target:
            directory.mkdir(parents=True, exist_ok=True)
        if not path.is_symlink():
            path.symlink_to(target)

    def add_interface(self, name, device, driver, files=(), make=True):
        """`files` lie below the interface's folder. Unless it is made already, it is a tun device."""
        if make:
            self.ip("tuntap", "add", name, "mode", "tun")
        self.link(f"class/net/{name}/device", f"devices/{device}")
        self.link(f"devices/{device}/driver", f"drivers/{driver}")
        for file, text in dict(files).items():
            self.write(f"class/net/{name}/{file}", text)

    def add_usb_interface(self, name, driver, files=(), **options):
        self.write("devices/usb1/1-1/idVendor", "2c7c")
        self.add_interface(name, "usb1/1-1/1-1:1.4", driver,
                           {"device/bInterfaceNumber": "04", **dict(files)}, **options)

    def all(self, *words):
        output = run(*self.command, "--json", *words, env=self.environment).stdout
        return [json.loads(line) for line in output.splitlines()]

    def fails(self, *words, status=1):
        return run(*self.command, *words, status=status, env=self.environment).stderr

    def hold(self, *words, count=1):
        holder = self.spawn(*self.command, "--json", "data", "start", "--hold", *words,
                            env=self.environment)
        holder.wait_for_log('"interface"', count)
        return holder, [json.loads(line) for line in holder.log().splitlines() if line[0] == "{"]
