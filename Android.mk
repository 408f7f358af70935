# The RIL library for Android 4.0 to 7.1, by ndk-build or in the platform's tree.
# docs/android-ril.md has the recipe. UNTRIED: neither has ever read this file.
LOCAL_PATH := $(call my-dir)

# Later platforms read Android.bp too, and refuse a module that is defined twice.
ifeq ($(filter-out 14 15 16 17 18 19 21 22 23 24 25,$(PLATFORM_SDK_VERSION)),)
include $(CLEAR_VARS)

LOCAL_MODULE := libhandset-ril
LOCAL_MODULE_TAGS := optional
LOCAL_CLANG := true
LOCAL_SRC_FILES := $(patsubst $(LOCAL_PATH)/%,%, \
    $(wildcard $(LOCAL_PATH)/src/base/*.c $(LOCAL_PATH)/src/qmi/*.c) \
    $(filter-out $(LOCAL_PATH)/src/modem/rild/%,$(shell find $(LOCAL_PATH)/src/modem -name '*.c')))
LOCAL_C_INCLUDES := $(LOCAL_PATH)/include $(LOCAL_PATH)/src
LOCAL_CFLAGS := -std=gnu11 -D_GNU_SOURCE -fno-math-errno -fvisibility=hidden \
    -Wno-missing-field-initializers -Wno-unused-parameter \
    -include $(LOCAL_PATH)/data/android/before_api_21.h
LOCAL_LDFLAGS := -Wl,--version-script=$(LOCAL_PATH)/src/modem/frontends/ril/symbols.map

ifdef NDK_ROOT
LOCAL_LDLIBS := -llog
else
LOCAL_SHARED_LIBRARIES := liblog
endif

include $(BUILD_SHARED_LIBRARY)
endif
