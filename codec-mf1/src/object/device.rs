//! The objects of the instrument itself.

object! {
    /// Model, serial numbers and revisions.
    identity = 25 "Identity", 257 bytes, 1;
    instance {
        0 DEVICE_TYPE "DeviceType" R char(8) NV = "MFC";
        1 PRODUCT_CODE "ProductCode" RWPF char(8) NV = "MF1";
        2 MANUFACTURER "Manufacturer" R char(16) NV = "MKSI";
        3 MODEL "Model" RWPF char(32) NV = "MF1";
        4 SERIAL_NUMBER "SerialNumber" RWPF char(16) NV = "123456";
        5 SOFTWARE_REVISION "SoftwareRevision" R char(8) NV = "01.01.00";
        6 HARDWARE_REVISION "HardwareRevision" RWPF char(8) NV = "01.01.00";
        7 INTERFACE_TYPE "InterfaceType" R char(21) NV;
        8 SENSOR_TYPE "SensorType" RWPF char(21) NV;
        9 SPECIAL_NR "SpecialNr" RWPF uint16 NV;
        10 CAL_DATE "CalDate" RW char(7) NV = "10109";
        11 USER_TAG "UserTag" RW char(32) NV = "user";
        12 SVN_NR "SvnNr" R long NV in 0, 2147483647;
        13 SIB_S_NR "SibSNr" R char(16) NV = "x";
        14 DIB_S_NR "DibSNr" R char(16) NV = "x";
        15 DIB_FW_VERSION "DibFwVersion" R char(21) NV = "x";
        16 CDC_NAME "CdcName" R char(13) NV = "MF1";
        17 CDC_REVISION "CdcRevision" R char(8) NV = "01.01.00";
    }
    functions { 100 DO_SET_DEFAULT "SetDefault" WPF; }
}

object! {
    /// Unlocks the protected parameters.
    password = 26 "Password", 53 bytes, 1;
    instance {
        0 SET_PASSWORD_DEVICE "SetPasswordDevice" WPD secret(17) NV;
        1 UNLOCK_DEVICE "UnlockDevice" W secret(17) V;
        2 UNLOCK_FACTORY "UnlockFactory" W secret(17) V;
        3 UNLOCK_DEVICE_STATUS "UnlockDeviceStatus" R uint8 V in 0, 1;
        4 UNLOCK_FACTORY_STATUS "UnlockFactoryStatus" R uint8 V in 0, 1;
    }
    functions { 100 DO_SET_DEFAULT "SetDefault" WPF; }
}

object! {
    /// The flow, its unit, zero and span, and the totalizer.
    meter = 27 "Meter", 48 bytes, 1;
    instance {
        0 FLOW_VALUE_F "FlowValueF" R float V;
        1 FLOW_VALUE_I "FlowValueI" R steps V;
        2 FLOW_UNIT "FlowUnit" RWPD uint8 NV in 0, 15 of FLOW_UNITS;
        3 FULL_SCALE "FullScale" R float V = 1;
        4 GCF "GCF" RW float NV = 1 in 0.01, 10;
        5 EN_GCF "EnGCF" RW bits(1) V;
        6 ZERO_GAIN "ZeroGain" RW float NV = 100 in 5, 200 as "%";
        7 ZERO_OFFSET "ZeroOffset" RW float NV in -5, 5 as "%FS";
        8 EN_AUTO_ZERO "EnAutoZero" RW bits(1) NV = 1;
        9 AUTO_ZERO "AutoZero" RW bits(1) V;
        10 USER_SPAN "UserSpan" RW float NV = 100 in 1, 10000;
        11 USER_ZERO "UserZero" RW float NV in -10, 10;
        12 OVERFLOW "Overflow" R float V;
        13 UNDERFLOW "Underflow" R float V;
        14 TOTAL_FLOW "TotalFlow" R steps V;
        15 ENABLE_TOTALIZER "EnableTotalizer" RW bits(1) V;
        16 RESET_TOTALIZER "ResetTotalizer" RW bits(1) V;
    }
    functions {
        100 DO_SET_DEFAULT "SetDefault" W;
        101 DO_AUTOZERO "Autozero" W;
        102 DO_RESET_AUTOZERO "ResetAutozero" W;
        103 DO_WINK "Wink" W;
        104 DO_RESET_TOTALIZER "ResetTotalizer" W;
    }
}

object! {
    /// The setpoint and how it is followed.
    controller = 28 "Controller", 30 bytes, 1;
    instance {
        0 SETPOINT_F "SetpointF" RW float V;
        1 SETPOINT_I "SetpointI" RW long V;
        2 FLOW_UNIT "FlowUnit" R uint8 V in 0, 15 of FLOW_UNITS;
        3 FULL_SCALE "FullScale" R float V = 1;
        4 CONFIG "Config" RW uint8 NV in 0, 2 of CONTROL_MODES;
        5 SOFT_START_RATE "SoftStartRate" RW float NV in 0, 3600 as "s";
        6 SLEW_RATE "SlewRate" RW float NV in 0, 3600 as "s";
        7 SP_HYST_LOW "SpHystLow" RWPD float NV = 1 in 0, 5 as "%";
        8 SP_HYST_HIGH "SpHystHigh" RWPD float NV = 2 in 0, 5 as "%";
    }
    functions { 100 DO_SET_DEFAULT "SetDefault" WPF; }
}

object! {
    /// The flow before calibration.
    sensor = 29 "Sensor", 8 bytes, 1;
    instance {
        0 FLOW_VALUE "FlowValue" RW float V in -1e6, 1e6 as "%";
        1 FULL_SCALE_N2 "FullScaleN2" RWPF float NV = 1 in 0.1, 1e9 as "sccm";
    }
    functions { 100 DO_SET_DEFAULT "SetDefault" WPF; }
}

object! {
    /// The valve.
    valve = 30 "Valve", 6 bytes, 1;
    instance {
        0 VALVE_POSITION "ValvePosition" R float V in -1, 100 as "%";
        1 VALVE_OVERRIDE "ValveOverride" RW uint8 V in 0, 2 of VALVE_OVERRIDES;
        2 VALVE_TYPE "ValveType" RWPF uint8 NV = 1 in 0, 1 of VALVE_TYPES;
    }
    functions { 100 DO_SET_DEFAULT "SetDefault" WPF; }
}

object! {
    /// Trip points, filter and choice of gas table.
    sig_proc = 31 "SigProc", 24 bytes, 1;
    instance {
        0 TRIP_POINT_HIGH_ALARM "TripPointHighAlarm" R bits(1) V;
        1 TRIP_POINT_LOW_ALARM "TripPointLowAlarm" R bits(1) V;
        2 TRIP_POINT_HIGH2_ALARM "TripPointHigh2Alarm" R bits(1) V;
        3 TRIP_POINT_LOW2_ALARM "TripPointLow2Alarm" R bits(1) V;
        4 TRIP_POINT_HIGH "TripPointHigh" RW float NV in 0, 110 as "%FS";
        5 TRIP_POINT_LOW "TripPointLow" RW float NV in 0, 110 as "%FS";
        6 TRIP_POINT_HIGH2 "TripPointHigh2" RW float NV in 0, 110 as "%FS";
        7 TRIP_POINT_LOW2 "TripPointLow2" RW float NV in 0, 110 as "%FS";
        8 FILTER_SETTLING "FilterSettling" RW float NV in 0, 1e7 as "s";
        9 DEFAULT_TABLE "DefaultTable" RW uint8 NV in 0, 15;
        10 SELECT_GAS_TABLE "SelectGasTable" RW uint8 V = 15 in 0, 15;
    }
    functions { 100 DO_SET_DEFAULT "SetDefault" WPF; }
}

object! {
    /// Exception details and counters.
    status = 36 "Status", 27 bytes, 1;
    instance {
        0 EXCEPTION_BYTE "ExceptionByte" R uint8 NV;
        1 COMMON_EXCEPTION_DETAIL_ALARM "CommonExceptionDetailAlarm" R uint8 V;
        2 DEVICE_EXCEPTION_DETAIL_ALARM "DeviceExceptionDetailAlarm" R uint8 V;
        3 MANUFACTURER_EXCEPTION_DETAIL_ALARM "ManufacturerExceptionDetailAlarm" R uint8 V;
        4 COMMON_EXCEPTION_DETAIL_WARN "CommonExceptionDetailWarn" R uint8 V;
        5 DEVICE_EXCEPTION_DETAIL_WARN "DeviceExceptionDetailWarn" R uint8 V;
        6 MANUFACTURER_EXCEPTION_DETAIL_WARN "ManufacturerExceptionDetailWarn" R uint8 V;
        7 ALARM_ENABLE "AlarmEnable" RW uint8 NV in 0, 1;
        8 WARNING_ENABLE "WarningEnable" RW uint8 NV in 0, 1;
        9 EEPROM_CHECKSUM_FAIL_CNT "EepromChecksumFailCnt" R uint16 NV;
        10 FLASH_CHECKSUM_FAIL_CNT "FlashChecksumFailCnt" R uint16 NV;
        11 START_UP_CNT "StartUpCnt" R uint16 NV;
        12 LOW_VOLTAGE_CNT "LowVoltageCnt" R uint16 NV;
        13 WPD_CNT "WpdCnt" R uint16 NV;
        14 WPF_CNT "WpfCnt" R uint16 NV;
        15 WD_SIB_CNT "WdSibCnt" R uint16 NV;
        16 SIB_DIB_COM_EXCEP_CNT "SibDibComExcepCnt" R uint16 NV;
        17 WD_DIB_CNT "WdDibCnt" R uint16 NV;
    }
    functions { 100 DO_SET_DEFAULT "SetDefault" WPF; }
}

object! {
    /// Hours, temperatures, USB mode and byte order.
    system = 42 "System", 39 bytes, 1;
    instance {
        0 FIRST_ERROR "FirstError" R uint8 NV;
        1 LAST_ERROR "LastError" R uint8 NV;
        2 RUN_HOURS "RunHours" R long NV in 0, 2000000000 as "h";
        3 TIME_TO_CAL "TimeToCal" RW uint16 NV as "h";
        4 INTERNAL_TEMP "InternalTemp" R float V in 0, 100 as "°C";
        5 SENSOR_TEMP "SensorTemp" R float V in 0, 100;
        6 TEMP_COMP_MODE "TempCompMode" RWPF uint8 NV in 0, 1 of THERMOMETERS;
        7 USB_MODE "UsbMode" RW uint8 NV in 0, 1 of USB_MODES;
        8 MEMORY_MODE "MemoryMode" RW uint8 NV = 1 in 0, 1 of BYTE_ORDERS;
        9 SIB_HW_TEST_STAT "SibHwTestStat" R char(20) NV = "notDone";
    }
    functions {
        100 DO_SET_DEFAULT "SetDefault" WPD;
        101 DO_SET_DEFAULT_ALL "SetDefaultAll" WPD;
    }
}
