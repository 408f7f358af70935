handset-akmd(8)

# NAME

handset-akmd - drive the AKM8976A compass and accelerometer

# SYNOPSIS

*handset-akmd* [*--device* _path_] [*--settings* _file_]

# DESCRIPTION

It takes the place of Android's akmd: it turns the chip's measurements into the
reports that the kernel's driver hands to programs, and sleeps while none listens.
Without a settings file, the phone must lie face up and still when the sensors are
first used. Do not run it beside *handset-sensord*(8), which drives the chip itself.

# OPTIONS

*--device* _path_
	The driver's node, if not _/dev/akm8976_daemon_.

*--settings* _file_
	The calibration, if not _/data/misc/akmd_set.txt_. Unknown keys in it are kept.

# SEE ALSO

*handset*(1), _/usr/share/doc/handset/akm8976.md_
