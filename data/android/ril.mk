# For a product of Android 9 or later. Include it from device.mk.
HANDSET_PATH ?= external/handset

PRODUCT_PACKAGES += rild libhandset-ril
PRODUCT_COPY_FILES += \
    $(HANDSET_PATH)/data/android/rild_handset.rc:$(TARGET_COPY_OUT_VENDOR)/etc/init/rild_handset.rc
