# For a product of Android 8 to 13. Include it from device.mk.
HANDSET_PATH ?= external/handset
# Or handset_ssc, with the Snapdragon Sensor Core.
HANDSET_SENSORS ?= handset

# Android's own HIDL 1.0 wrapper is what loads the module.
PRODUCT_PACKAGES += sensors.$(HANDSET_SENSORS) \
    android.hardware.sensors@1.0-impl android.hardware.sensors@1.0-service
PRODUCT_PROPERTY_OVERRIDES += ro.hardware.sensors=$(HANDSET_SENSORS)
PRODUCT_COPY_FILES += \
    $(HANDSET_PATH)/data/android/sensors_handset.rc:$(TARGET_COPY_OUT_VENDOR)/etc/init/sensors_handset.rc
