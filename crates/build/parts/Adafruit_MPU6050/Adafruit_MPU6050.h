// Stands in for Adafruit's MPU6050 library.
#pragma once

#include <Adafruit_Sensor.h>
#include <Wire.h>

#define MPU6050_I2CADDR_DEFAULT 0x68
#define MPU6050_DEVICE_ID 0x68

enum mpu6050_accel_range_t { MPU6050_RANGE_2_G, MPU6050_RANGE_4_G, MPU6050_RANGE_8_G, MPU6050_RANGE_16_G };
enum mpu6050_gyro_range_t {
  MPU6050_RANGE_250_DEG, MPU6050_RANGE_500_DEG, MPU6050_RANGE_1000_DEG, MPU6050_RANGE_2000_DEG,
};
enum mpu6050_bandwidth_t {
  MPU6050_BAND_260_HZ, MPU6050_BAND_184_HZ, MPU6050_BAND_94_HZ, MPU6050_BAND_44_HZ,
  MPU6050_BAND_21_HZ, MPU6050_BAND_10_HZ, MPU6050_BAND_5_HZ,
};
enum mpu6050_highpass_t {
  MPU6050_HIGHPASS_DISABLE, MPU6050_HIGHPASS_5_HZ, MPU6050_HIGHPASS_2_5_HZ, MPU6050_HIGHPASS_1_25_HZ,
  MPU6050_HIGHPASS_0_63_HZ, MPU6050_HIGHPASS_UNUSED, MPU6050_HIGHPASS_HOLD,
};
enum mpu6050_cycle_rate_t { MPU6050_CYCLE_1_25_HZ, MPU6050_CYCLE_5_HZ, MPU6050_CYCLE_20_HZ, MPU6050_CYCLE_40_HZ };
enum mpu6050_clock_select_t {
  MPU6050_INTR_8MHz, MPU6050_PLL_GYROX, MPU6050_PLL_GYROY, MPU6050_PLL_GYROZ,
  MPU6050_PLL_EXT_32K, MPU6050_PLL_EXT_19MHz, MPU6050_STOP = 7,
};
enum mpu6050_fsync_out_t {
  MPU6050_FSYNC_OUT_DISABLED, MPU6050_FSYNC_OUT_TEMP, MPU6050_FSYNC_OUT_GYROX, MPU6050_FSYNC_OUT_GYROY,
  MPU6050_FSYNC_OUT_GYROZ, MPU6050_FSYNC_OUT_ACCELX, MPU6050_FSYNC_OUT_ACCELY, MPU6050_FSYNC_OUT_ACCEL_Z,
};

class Adafruit_MPU6050 {
public:
  bool begin(uint8_t address = MPU6050_I2CADDR_DEFAULT, TwoWire *bus = nullptr, int32_t id = 0);
  void reset();
  bool getEvent(sensors_event_t *acceleration, sensors_event_t *rotation, sensors_event_t *temperature);
  bool getMotionInterruptStatus();
  Adafruit_Sensor *getTemperatureSensor();
  Adafruit_Sensor *getAccelerometerSensor();
  Adafruit_Sensor *getGyroSensor();

#define WHATIF_SETTING(Type, Name, first) \
  Type get##Name() { return my##Name; } \
  void set##Name(Type value) { my##Name = value; } \
  Type my##Name = first;
  WHATIF_SETTING(mpu6050_accel_range_t, AccelerometerRange, MPU6050_RANGE_2_G)
  WHATIF_SETTING(mpu6050_gyro_range_t, GyroRange, MPU6050_RANGE_500_DEG)
  WHATIF_SETTING(mpu6050_bandwidth_t, FilterBandwidth, MPU6050_BAND_260_HZ)
  WHATIF_SETTING(mpu6050_highpass_t, HighPassFilter, MPU6050_HIGHPASS_DISABLE)
  WHATIF_SETTING(mpu6050_cycle_rate_t, CycleRate, MPU6050_CYCLE_1_25_HZ)
  WHATIF_SETTING(mpu6050_clock_select_t, Clock, MPU6050_PLL_GYROX)
  WHATIF_SETTING(mpu6050_fsync_out_t, FsyncSampleOutput, MPU6050_FSYNC_OUT_DISABLED)
  WHATIF_SETTING(uint8_t, SampleRateDivisor, 0)
#undef WHATIF_SETTING

  void setInterruptPinPolarity(bool) {}
  void setInterruptPinLatch(bool) {}
  void setMotionInterrupt(bool) {}
  void setMotionDetectionThreshold(uint8_t) {}
  void setMotionDetectionDuration(uint8_t) {}
  void setI2CBypass(bool) {}
  bool enableSleep(bool) { return true; }
  bool enableCycle(bool) { return true; }
  bool setGyroStandby(bool, bool, bool) { return true; }
  bool setAccelerometerStandby(bool, bool, bool) { return true; }
  bool setTemperatureStandby(bool) { return true; }

private:
  struct Sensor;
  void measure(sensors_event_t *event, sensors_type_t type, uint32_t time);
  Adafruit_Sensor *sensor(int index, sensors_type_t type);

  int32_t id = 0;
  Adafruit_Sensor *sensors[3] = {};
};
