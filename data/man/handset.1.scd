handset(1)

# NAME

handset - use a phone's sensors, modem and download mode

# SYNOPSIS

*handset* [*--json*] _family_ [_option_]... _command_ [_argument_]...

# DESCRIPTION

Results go to standard output, and messages and progress to standard error. With
*--json* each result is a line of JSON. A file named *-* is standard input. Every
command has *--help*, which lists its options and gives an example.

# SENSORS

*handset sensors* [*--socket* _path_] talks to *handset-sensord*(8). A _type_ is
Android's name without its prefix, such as *accelerometer* or *rotation_vector*.

*list*, *dump*
	List the sensors; show the service's rates, clients and recent events.

*stream* _type_... [*--rate* _hz_] [*--latency* _ms_] [*--count* _n_] [*--seconds* _s_]
	Print events as they come.

*watch* [_type_]...
	Show live readings with graphs.

*calibrate*, *orient*
	Calibrate the motion sensors or proximity; find the mount matrix of each
	motion sensor.

*privacy* [*on*|*off*]
	Show or, as root, set the switch that turns every sensor off.

*record* _file_ [_type_]..., *inject* _file_
	Record sensors as CSV; as root, play a recording in place of the hardware.

*plot* _file_ *-o* _svg_, *fuse* _file_, *steps* _file_
	Draw a recording, compute its orientation, count its steps. These need no
	service. The file may be a recording app's export, also as a folder or a zip
	archive. *--column* _sensor_=_x_,_y_,_z_, *--unit* _sensor_=_unit_ and
	*--sample-rate* _hz_ say what its names do not.

# MODEM

*handset modem* [*--device* _path_] [*--protocol* *at*|*qmi*] [*--profile* _name_] opens
the modem itself, so stop *handset-rild*(8) and ModemManager first. Without
*--device* it searches for the modem.

*status*, *monitor* [*--topics* _ids_], *features*
	Show the modem, SIM, network and calls; show events and public warnings as
	they happen; show what each driver supports.

*pin* [_pin_], *radio* *on*|*off*, *scan*, *register* [*auto*|_plmn_]
	Unlock the SIM, and find and join a network. A PIN is never retried.

*dial* _number_, *answer*, *hangup* [_id_], *dtmf* _tones_
	Voice calls. With *--hold*, *dial* and *answer* stay until the call ends, and
	*--sound-hook* _program_ is run when its sound should start and stop.

*sound* [*--route* _name_] [*--volume* _percent_] [*--mute*|*--unmute*], *ims* [*on*|*off*]
	The modem's own sound settings; the state and switch of VoLTE.

*cells*, *apdu* [*--aid* _hex_] _hex_..., *toolkit* [_item_ [_answer_]...]
	List the cells in reach, send commands to the SIM, and walk its menu.

*sms* *send* _number_ _text_, *sms* *list*, *sms* *receive*
	Text messages. *receive* deletes a message only once it is written out, and
	leaves those saved on the SIM unless given *--all*.

*ussd* _code_ [_answer_]...
	Send a service code, and answer its menus.

*data* *start* _apn_... [*--hold*] [*--route*], *data* *list*, *data* *stop* _id_
	Data calls. Starting one sets up its network interface, and shows the DNS servers.

*data* *attach* _apn_
	Sets the APN with which the modem attaches to LTE.

*at* _command_...
	Send AT commands as they are.

# DOWNLOAD MODE

*handset laf* [*--device* _path_ | *--serial* _id_] talks to an LG phone that was
plugged in while switched off, with Volume Up held.

*devices*, *info*, *partitions*
	Find phones, and describe one.

*backup* _dir_, *verify* _source_, *read* _name_ _file_, *pull* _path_ _file_
	Save and check partitions and files. Run *backup* again to resume it. A
	file is replaced only after a question or with *--overwrite*, and never
	one of a backup.

*restore* _source_, *write* _name_ _file_, *erase* _name_, *unlink* _path_
	Change the phone. These ask first, or take *--yes*. A _source_ is a backup
	by Handset, SALT or lglaf, a KDZ file, or a folder from *kdz extract*.
	Partitions that are not known to be replaceable also need
	*--allow-critical*. A lower anti-rollback level is refused even so.

*exec* _program_ [_argument_]..., *shell* [_line_]
	Run a program on the phone.

*reboot*, *poweroff*, *hdlc* [_query_], *raw* _command_ [_argument_]...
	Leave download mode; send single requests.

*kdz* *list* _file_, *kdz* *extract* _file_ _dir_
	Turn LG's firmware files into partition images.

# OTHER COMMANDS

*decode* *ssc*|*smgr*|*qmi*|*laf*|*hdlc*|*sms*|*cbs*|*stk* _hex_|_file_, *decode* *at* _reply_, *decode* *akm8976* _frame_
	Print captured traffic as named fields. A file may be a log of *strace*(1).

*doctor*
	Say what is missing between the kernel and the programs, and how to fix it.

# ENVIRONMENT

*HANDSET_SOCKET*
	The sensor service's socket, if not _/run/handset/sensors_.

*HANDSET_LOG*
	*error*, *warning*, *info* or *debug*.

# EXIT STATUS

0 on success, 1 on failure, 2 on misuse.

# SEE ALSO

*handset-sensord*(8), *handset-rild*(8), *handset-sim*(1), and the manual in
_/usr/share/doc/handset_.
