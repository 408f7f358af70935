waydroid-sensord(8)

# NAME

waydroid-sensord - give the phone's sensors to Android in Waydroid

# SYNOPSIS

*waydroid-sensord* _node_

# DESCRIPTION

Waydroid starts this program by itself, with the container's hwbinder device as
_node_, and ends it with the container. It serves Android's interface
_android.hardware.sensors@1.0::ISensors_ with the sensors of *handset-sensord*(8).

It registers with the container's service manager whenever that starts, even if the
sensor service is away. It runs as the user _handset-waydroid_, or as _nobody_ where
that is missing. Motion sensors run at 200 Hz at most, and all sensors stop when
Android's sensor service dies.

# ENVIRONMENT

*HANDSET_SOCKET*
	The sensor service's socket, if not _/run/handset/sensors_.

# FILES

_/var/lib/handset-waydroid/sensors_
	The sensors of earlier starts. Android reads the list only once, so these are
	listed even while they are away. Delete the file to forget them.

# SEE ALSO

*handset-sensord*(8), _/usr/share/doc/handset/waydroid.md_
