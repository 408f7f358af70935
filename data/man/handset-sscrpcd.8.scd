handset-sscrpcd(8)

# NAME

handset-sscrpcd - serve files to Qualcomm's sensor DSP

# SYNOPSIS

*handset-sscrpcd* [*--root* _dir_] [*--device* _path_] [*--state-dir* _dir_] [*--property* _name_=_value_]...

# DESCRIPTION

The DSP reads its registry through this server; without it the phone shows no
sensors. The server waits for the FastRPC node, attaches again after the DSP
restarts, and detaches for suspend. What the DSP writes goes to the state directory:
the vendor's files and the persist partition are never changed.

# OPTIONS

*--root* _dir_
	The vendor's files. By default the directory that the device package names for
	hexagonrpcd, else _/usr/share/qcom/SOC/VENDOR/DEVICE_ as the device tree names it,
	else _/var/lib/droid-juicer/sensors_, else the only tree for this SoC. Any path
	that the DSP asks for can be added as a file under this directory.

*--device* _path_
	The FastRPC node; by default that of the SLPI, or of the ADSP where there is none.

*--state-dir* _dir_
	For writes, in place of _/var/lib/handset-sscrpcd_.

*--property* _name_=_value_
	An Android property that the DSP may ask for.

*--system-root* _dir_
	Look for _/dev_, _/etc_, _/sys_, _/usr_ and _/var_ below this directory.

# SEE ALSO

*handset*(1), *handset-sensord*(8), _/usr/share/doc/handset/sscrpcd.md_
