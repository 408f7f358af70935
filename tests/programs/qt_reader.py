"""An ordinary Qt program, which knows nothing of Handset: qt_reader.py 5|6 [CLASS[:KEY=VALUE]]...

It starts each sensor as soon as Qt offers its class, and prints a line of JSON for each reading.
Without classes it takes all. A line on its input calls a method: "QTiltSensor calibrate".
"""

import importlib
import json
import sys

QtCore = importlib.import_module(f"PyQt{sys.argv[1]}.QtCore")
QtSensors = importlib.import_module(f"PyQt{sys.argv[1]}.QtSensors")
QSensor = QtSensors.QSensor
application, sensors = QtCore.QCoreApplication([]), {}


def tell(**fields):
    print(json.dumps(fields), flush=True)


def plain(value):
    return getattr(value, "value", value)


def show(label):
    reading = sensors[label].reading()
    about = reading.metaObject()
    names = [about.property(i).name() for i in range(about.propertyOffset(), about.propertyCount())]
    tell(label=label, time=reading.timestamp(),
         values={name: plain(getattr(reading, name)()) for name in names})


def change(sensor, setting):
    key, value = setting.split("=")
    assert sensor.setProperty(key, json.loads(value)), setting


def start(label):
    name, *settings = label.split(":")
    sensor = sensors[label] = getattr(QtSensors, name)()
    sensor.connectToBackend()
    for setting in settings:
        change(sensor, setting)
    sensor.readingChanged.connect(lambda: show(label))
    tell(label=label, started=sensor.start(), backend=bytes(sensor.identifier()).decode(),
         description=sensor.description(), rates=sensor.availableDataRates(),
         ranges=[(each.minimum, each.maximum) for each in sensor.outputRanges()],
         hasZ=sensor.property("hasZ"))


def start_those_offered():
    offered = {bytes(each).decode(): bytes(QSensor.defaultSensorForType(each)).decode()
               for each in QSensor.sensorTypes()}
    for label in sys.argv[2:] or offered:
        if label not in sensors and label.split(":")[0] in offered:
            start(label)
    tell(offered=offered)


def obey():
    words = sys.stdin.readline().split()
    if not words:
        application.quit()
    elif "=" in words[1]:
        change(sensors[words[0]], words[1])
    else:
        getattr(sensors[words[0]], words[1])()
    tell(done=words)


start_those_offered()
watcher = QSensor(b"QAccelerometer")
watcher.availableSensorsChanged.connect(lambda: QtCore.QTimer.singleShot(0, start_those_offered))
commands = QtCore.QSocketNotifier(0, QtCore.QSocketNotifier.Type.Read)
commands.activated.connect(obey)
sys.exit(application.exec())
