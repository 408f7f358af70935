handset-rild(8)

# NAME

handset-rild - load a vendor RIL library and serve Android's rild socket

# SYNOPSIS

*handset-rild* [*--socket* _path_] [*--user* _uid_] [*--group* _gid_] *-l* _library_ [*--* _argument_...]

# DESCRIPTION

A telephony stack such as oFono connects to the socket, which stays open across
resets of the modem. The daemon stays in the foreground, and takes its socket from a
service manager that passes one.

# OPTIONS

*-l*, *--library* _library_
	The vendor RIL: Handset's _libhandset-ril.so_, or any other.

*--socket* _path_
	Listen here, not on _/dev/socket/rild_.

*--user* _uid_, *--group* _gid_
	Who may connect besides root and the daemon's own user, and the socket's group.
	Both are 1001 by default, which is Android's *radio*. Where uid 1001 is an
	account of another name, it gets in only with *--user 1001*, or if the process has
	the group *handset-radio* or *root*, as oFono does.

# THE LIBRARY'S ARGUMENTS

_libhandset-ril.so_ takes these behind *--*, and lists the rest for *--help*.

*-d* _path_
	The modem's port, or *qrtr*. Repeat it for further AT ports.

*--protocol* *at*|*qmi*, *--profile* _name_
	In place of what is detected.

*--multiplex*
	Run 27.010 channels on the one AT port.

*--interface* _name_, *--packets* _mode_
	The network interface of data calls, and how their packets travel: *auto*, *none*, *raw-ip*,
	*ethernet*, *qmap*, *dhcp*, *static* or *ppp*. DHCP and PPP need a drop-in for the unit, from
	_/usr/share/handset_.

*--dialect* *legacy*|*aosp*|*cuttlefish*
	Whose versions and layouts to use. This daemon and oFono want *legacy*, the default.

# FILES

_/etc/handset/rild.conf_
	Read by the systemd unit: *MODEM* holds the library's arguments.

# SEE ALSO

*handset*(1), _/usr/share/doc/handset/ril.md_
