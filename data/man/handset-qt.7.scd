handset-qt(7)

# NAME

handset-qt - Handset's backend for Qt Sensors

# DESCRIPTION

With this plugin, programs for Qt 5 and Qt 6 read the sensors of
*handset-sensord*(8) through Qt's own classes, such as QAccelerometer, QGyroscope,
QCompass and QRotationSensor. They need no change.

A class is offered if the phone has a sensor for it, and Handset is then its default
backend. Readings go on after a restart of the service.

# ENVIRONMENT

*HANDSET_SOCKET*
	The sensor service's socket, if not _/run/handset/sensors_.

# FILES

_/etc/xdg/QtProject/Sensors.conf_, _~/.config/QtProject/Sensors.conf_
	Qt's file for choosing another default backend for a class.

# SEE ALSO

*handset-sensord*(8), _/usr/share/doc/handset/qt.md_
