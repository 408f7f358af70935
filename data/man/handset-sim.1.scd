handset-sim(1)

# NAME

handset-sim - play the device end of a phone's protocols

# SYNOPSIS

*handset-sim* _simulator_ [_option_]...

# DESCRIPTION

A simulator stays in the foreground until *SIGINT* or *SIGTERM*. Each has *--help*.
Those that take *--control* _path_ read commands from that Unix stream socket, one
a line, to cause events and faults; the command *help* lists them.

*ssc* *--socket* _path_ | *--qrtr* [*--phone* _name_] [*--recording* _file_]
	The Snapdragon Sensor Core of a Qualcomm phone: _oneplus6_, _oneplus6t_, _pixel3a_,
	_shift6mq_, _fairphone5_, or by default one with every sensor.

*fastrpc* _server_ [_argument_]...
	That phone's sensor DSP, calling the file server that it starts.

*smgr* *--socket* _path_ | *--qrtr*
	The Sensor Manager of a Fairphone 3. On QRTR it reads the registry first.

*akm8976* *--cuse* | *--socket* _path_
	An AKM8976A compass and accelerometer with its kernel driver.

*mediatek* *--root* _dir_ | *--cuse* [*--kernel* _name_] [*--with* _type_]... [*--without* _type_]... [*--late*]
	The sensor nodes of a MediaTek Android kernel: sensors-1.0 or hf_manager.

*modem* *--pty* _link_ | *--tcp* _port_ | *--qrtr* | *--functionfs* _dir_ [*--protocol* *at*|*qmi*] [*--profile* _name_] [*--pin* _pin_]
	A modem with its SIM and its network. With *--tun* _name_ or *--ppp* it carries packets.

*laf* *--pty* _link_ | *--socket* _path_ | *--functionfs* _dir_ *--disk* _image_... [*--profile* _name_]
	An LG phone in download mode.

# EXAMPLE

```
handset-sim ssc --socket /tmp/ssc &
handset-sensord --socket /tmp/sensors --source ssc:/tmp/ssc --state-dir /tmp/state &
handset sensors --socket /tmp/sensors stream rotation_vector --count 5
```

# SEE ALSO

*handset*(1), *handset-sensord*(8)
