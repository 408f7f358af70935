handset-sensord(8)

# NAME

handset-sensord - serve a phone's sensors to any number of programs

# SYNOPSIS

*handset-sensord* [*--socket* _path_] [*--source* _spec_]... [*--dbus*] [*--config* _file_] [*--state-dir* _dir_]

# DESCRIPTION

The service behaves as Android's SensorService does, and computes the sensors that
the hardware lacks: orientation, heading, steps and more. Hardware is on only while
someone listens. It stays in the foreground, and takes its socket from a service
manager that passes one.

# OPTIONS

*--socket* _path_
	Listen here, not on _/run/handset/sensors_.

*--source* _spec_
	One of *ssc*, *ssc:*_socket_, *smgr*, *smgr:*_socket_,
	*iio*, *akm8976*, *mediatek*, *hal:*_library_,
	*socket:*_path_ and *replay:*_file_. Without it, the hardware that is found.

*--dbus*
	Also serve *net.hadess.SensorProxy* on the system bus, in place of
	iio-sensor-proxy.

*--config* _file_, *--state-dir* _dir_
	In place of the files below.

# FILES

_/etc/handset/quirks/\*.quirks_
	Local quirks of chips and boards, as *handset sensors calibrate proximity --save* writes them.

_/etc/handset/sensors.conf_
	An INI file with a section for a sensor's id, its type or its driver:

```
[accelerometer]
mount_matrix = 0, 1, 0; -1, 0, 0; 0, 0, 1

[rotation_vector]
prefer = handset
```

_/lib/firmware/qcom/sensors/sns.reg_
	The registry of a Sensor Manager phone: a copy of _sensors/sns.reg_ from its
	_persist_ partition. The service hands it to the DSP unless the kernel does.

_/var/lib/handset_
	Calibration, and the privacy switch.

# SEE ALSO

*handset*(1), *handset-sscrpcd*(8), _/usr/share/doc/handset/sensors.md_
