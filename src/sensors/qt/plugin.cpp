/* The Qt Sensors plugin, for Qt 5 and 6: Qt's objects around the streams of stream.h. */
#include <QAccelerometer>
#include <QAmbientLightSensor>
#include <QAmbientTemperatureSensor>
#include <QCompass>
#include <QGyroscope>
#include <QHumiditySensor>
#include <QIRProximitySensor>
#include <QLidSensor>
#include <QLightSensor>
#include <QMagnetometer>
#include <QOrientationSensor>
#include <QPointer>
#include <QPressureSensor>
#include <QProximitySensor>
#include <QRotationSensor>
#include <QSensorBackend>
#include <QSensorManager>
#include <QSensorPluginInterface>
#include <QSocketNotifier>
#include <QTiltSensor>
#include <QTimerEvent>
#if QT_VERSION_MAJOR < 6
#include <QAltimeter>
#include <QDistanceSensor>
#endif

#include "sensors/qt/stream.h"

namespace
{

const int max_buffer_size = 1000;
const int retry_first_ms = 500, retry_longest_ms = 64000;

struct reading_kind {
	const char *name, *identifier;
	QSensorReading *(*attach)(QSensorBackend *backend);
	void (*fill)(QSensorReading *reading, const double *values);
};

/* The statements set the reading `r` from the values `v`. */
#define KIND(Sensor, Reading, identifier, ...) \
	{                                      \
#Sensor, "handset." identifier, \
			[](QSensorBackend *backend) -> QSensorReading * { \
				return backend->setReading<Reading>(nullptr); \
			}, \
			[](QSensorReading *reading, const double *v) { \
				auto r = static_cast<decltype(new Reading)>(reading); \
				__VA_ARGS__; \
			}              \
	}
#define XYZ r->setX(v[0]), r->setY(v[1]), r->setZ(v[2])

/* clang-format off */
const reading_kind kinds[] = {
	KIND(QAccelerometer, QAccelerometerReading, "accelerometer", XYZ),
	KIND(QGyroscope, QGyroscopeReading, "gyroscope", XYZ),
	KIND(QMagnetometer, QMagnetometerReading, "magnetometer", XYZ, r->setCalibrationLevel(v[3])),
	KIND(QCompass, QCompassReading, "compass", r->setAzimuth(v[0]), r->setCalibrationLevel(v[1])),
	KIND(QRotationSensor, QRotationReading, "rotation", r->setFromEuler(v[0], v[1], v[2])),
	KIND(QTiltSensor, QTiltReading, "tilt", r->setXRotation(v[0]), r->setYRotation(v[1])),
	KIND(QOrientationSensor, QOrientationReading, "orientation",
	     r->setOrientation(QOrientationReading::Orientation(int(v[0])))),
	KIND(QLightSensor, QLightReading, "light", r->setLux(v[0])),
	KIND(QAmbientLightSensor, QAmbientLightReading, "ambientlight",
	     r->setLightLevel(QAmbientLightReading::LightLevel(int(v[0])))),
	KIND(QProximitySensor, QProximityReading, "proximity", r->setClose(v[0] != 0)),
	KIND(QIRProximitySensor, QIRProximityReading, "irproximity", r->setReflectance(v[0])),
	KIND(QLidSensor, QLidReading, "lid", r->setFrontLidClosed(v[0] != 0)),
	KIND(QPressureSensor, QPressureReading, "pressure", r->setPressure(v[0])),
	KIND(QAmbientTemperatureSensor, QAmbientTemperatureReading, "temperature",
	     r->setTemperature(v[0])),
	KIND(QHumiditySensor, QHumidityReading, "humidity",
	     r->setRelativeHumidity(v[0]), r->setAbsoluteHumidity(v[1])),
#if QT_VERSION_MAJOR < 6
	KIND(QAltimeter, QAltimeterReading, "altimeter", r->setAltitude(v[0])),
	KIND(QDistanceSensor, QDistanceReading, "distance", r->setDistance(v[0])),
#endif
};
/* clang-format on */

/* The notifier's signal differs between versions of Qt, but all have this form of it. */
QSocketNotifier *watch_descriptor(int fd, QObject *owner, const char *slot)
{
	auto notifier = new QSocketNotifier(fd, QSocketNotifier::Read, owner);

	QObject::connect(notifier, SIGNAL(activated(QSocketDescriptor, QSocketNotifier::Type)),
			 owner, slot);
	return notifier;
}

} // namespace

class HandsetBackend : public QSensorBackend
{
	Q_OBJECT

      public:
	HandsetBackend(QSensor *sensor, const reading_kind &kind, qt_stream *stream,
		       const qt_offer &offer)
	    : QSensorBackend(sensor), m_kind(kind), m_stream(stream), m_reading(kind.attach(this))
	{
		setDescription(QString::fromUtf8(offer.description));
		addDataRate(1, offer.max_rate_hz);
		if (offer.maximum > 0)
			addOutputRange(offer.minimum, offer.maximum, offer.resolution);
		sensor->setMaxBufferSize(max_buffer_size);
		if (auto rotation = qobject_cast<QRotationSensor *>(sensor))
			rotation->setHasZ(offer.has_north);
		if (auto accelerometer = qobject_cast<QAccelerometer *>(sensor))
			connect(accelerometer, &QAccelerometer::accelerationModeChanged, this,
				&HandsetBackend::applySettings);
		if (auto magnetometer = qobject_cast<QMagnetometer *>(sensor))
			connect(magnetometer, &QMagnetometer::returnGeoValuesChanged, this,
				&HandsetBackend::applySettings);
		connect(sensor, &QSensor::dataRateChanged, this, &HandsetBackend::applySettings);
	}

	~HandsetBackend() override
	{
		delete m_notifier;
		qt_stream_close(m_stream);
	}

	void start() override
	{
		const qt_settings settings = { variant(), sensor()->dataRate(),
					       qMin(sensor()->bufferSize(), max_buffer_size),
					       sensor()->skipDuplicates() };
		int error = qt_stream_start(m_stream, &settings);

		if (!m_notifier)
			m_notifier =
				watch_descriptor(qt_stream_fd(m_stream), this, SLOT(deliver()));
		m_notifier->setEnabled(!error);
		if (error) {
			sensorStopped();
			sensorError(-error);
		}
	}

	void stop() override
	{
		if (m_notifier)
			m_notifier->setEnabled(false);
		qt_stream_stop(m_stream);
	}

	bool isFeatureSupported(QSensor::Feature feature) const override
	{
		if (feature == QSensor::AccelerationMode)
			return qt_stream_has(m_stream, QT_GRAVITY_ONLY) &&
			       qt_stream_has(m_stream, QT_WITHOUT_GRAVITY);
		if (feature == QSensor::GeoValues)
			return qt_stream_has(m_stream, QT_GEOMAGNETIC);
		return feature == QSensor::Buffering || feature == QSensor::SkipDuplicates;
	}

	/* QTiltSensor calls this by its name. */
	Q_INVOKABLE void calibrate()
	{
		qt_stream_calibrate(m_stream);
	}

      private:
	/* The program may delete the sensor, and us with it, while it takes a reading. */
	Q_SLOT void deliver()
	{
		const QPointer<QObject> alive(this);
		qt_reading next;

		while (alive && qt_stream_next(m_stream, &next)) {
			m_reading->setTimestamp(next.timestamp_us);
			m_kind.fill(m_reading, next.values);
			newReadingAvailable();
		}
	}

	qt_variant variant() const
	{
		auto accelerometer = qobject_cast<QAccelerometer *>(sensor());
		auto magnetometer = qobject_cast<QMagnetometer *>(sensor());

		if (accelerometer && accelerometer->accelerationMode() == QAccelerometer::Gravity)
			return QT_GRAVITY_ONLY;
		if (accelerometer && accelerometer->accelerationMode() == QAccelerometer::User)
			return QT_WITHOUT_GRAVITY;
		return magnetometer && magnetometer->returnGeoValues() ? QT_GEOMAGNETIC : QT_PLAIN;
	}

	void applySettings()
	{
		if (sensor()->isActive())
			start();
	}

	const reading_kind &m_kind;
	qt_stream *m_stream;
	QSensorReading *m_reading;
	QSocketNotifier *m_notifier = nullptr;
};

/* Offers the classes that the phone has, and more as its sensors appear. */
class HandsetPlugin : public QObject, public QSensorPluginInterface, public QSensorBackendFactory
{
	Q_OBJECT
	Q_PLUGIN_METADATA(IID "com.qt-project.Qt.QSensorPluginInterface/1.0")
	Q_INTERFACES(QSensorPluginInterface)

      public:
	~HandsetPlugin() override
	{
		delete m_notifier;
		handset_close(m_handset);
	}

	void registerSensors() override
	{
		/* Qt reads Sensors.conf after this, and passes over a default that is not offered.
		 */
		for (const reading_kind &kind : kinds)
			QSensorManager::setDefaultBackend(kind.name, kind.identifier);
		if (!handset_connect(nullptr, &m_handset))
			offerClasses();
		/* We live on the main thread, and sensors may be first used on another. */
		QMetaObject::invokeMethod(this, "watchService", Qt::QueuedConnection);
	}

	QSensorBackend *createBackend(QSensor *sensor) override
	{
		qt_offer offer;

		for (const reading_kind &kind : kinds)
			if (sensor->type() == kind.name)
				if (qt_stream *stream = qt_stream_open(kind.name, &offer))
					return new HandsetBackend(sensor, kind, stream, offer);
		return nullptr;
	}

      protected:
	void timerEvent(QTimerEvent *event) override
	{
		killTimer(event->timerId());
		if (!handset_connect(nullptr, &m_handset))
			offerClasses();
		watchService();
	}

      private:
	Q_SLOT void watchService()
	{
		if (m_handset) {
			m_notifier =
				watch_descriptor(handset_fd(m_handset), this, SLOT(takeNotices()));
			return;
		}
		startTimer(m_retry_ms);
		m_retry_ms = qMin(2 * m_retry_ms, retry_longest_ms);
	}

	Q_SLOT void takeNotices()
	{
		handset_event notice;
		bool more = false;

		while (handset_read(m_handset, &notice, 1, 0) > 0)
			more |= notice.type == HANDSET_NOTICE_SENSOR_ADDED ||
				notice.type == HANDSET_NOTICE_RECONNECTED;
		if (more)
			offerClasses();
	}

	void offerClasses()
	{
		const handset_sensor *sensors = nullptr;
		int count = handset_list(m_handset, &sensors);
		QList<const reading_kind *> fresh;

		/* Registering runs the program's code, after which the list may be gone. */
		for (const reading_kind &kind : kinds)
			if (!m_offered.contains(&kind) && qt_can_serve(kind.name, sensors, count))
				fresh.append(&kind);
		m_offered += fresh;
		for (const reading_kind *kind : fresh)
			QSensorManager::registerBackend(kind->name, kind->identifier, this);
	}

	handset *m_handset = nullptr;
	QSocketNotifier *m_notifier = nullptr;
	QList<const reading_kind *> m_offered;
	int m_retry_ms = retry_first_ms;
};

#include MOC_OUTPUT
