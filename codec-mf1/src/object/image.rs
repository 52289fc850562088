//! The objects that the cyclic data, the setup and the diagnostics are made of.

object! {
    /// The host's half of the process image.
    small_recv = 20 "SmallRecv", 6 bytes, 1;
    instance {
        0 VALVE_OVERRIDE "ValveOverride" RW bits(2) V = 1 in 0, 2 of VALVE_OVERRIDES;
        1 AUTOZERO "Autozero" W bits(1) V;
        2 REPORT_DIAG "ReportDiag" W bits(3) V in 0, 3;
        3 WINK_STATUS "WinkStatus" W bits(1) V;
        4 ENABLE_TOTALIZER "EnableTotalizer" RW bits(1) V;
        5 RESET_TOTALIZER "ResetTotalizer" W bits(1) V;
        6 RESET_STATUS "ResetStatus" W bits(1) V;
        7 SELECT_GAS_TABLE "SelectGasTable" RW bits(4) V = 15 in 0, 15;
        8 EN_GAS_CORRECTION "EnGasCorrection" RW bits(1) V;
        9 FLOW_SETPOINT "FlowSetpoint" RW steps V;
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
    /// The device's half of the process image.
    small_send = 21 "SmallSend", 14 bytes, 1;
    instance {
        0 HIGH_LIMIT_ALARM "HighLimitAlarm" R bits(1) V;
        1 LOW_LIMIT_ALARM "LowLimitAlarm" R bits(1) V;
        2 SYSTEM_ERROR "SystemError" R bits(1) V;
        3 HIGH2_LIMIT_ALARM "High2LimitAlarm" R bits(1) V;
        4 LOW2_LIMIT_ALARM "Low2LimitAlarm" R bits(1) V;
        5 VALVE_CLOSED "ValveClosed" R bits(1) V;
        6 PURGE "Purge" R bits(1) V;
        7 OVER_TEMPERATURE "OverTemperature" R bits(1) V;
        8 VALVE_DRIVE_ALARM "ValveDriveAlarm" R bits(1) V;
        9 CALIBRATION_RECOMMENDED "CalibrationRecommended" R bits(1) V;
        10 UNCALIBRATED "Uncalibrated" R bits(1) V;
        11 CONTROLLER_ERROR "ControllerError" R bits(1) V;
        12 MEMORY_FAILURE "MemoryFailure" R bits(1) V;
        13 UNEXPECTED_CONDITION "UnexpectedCondition" R bits(1) V;
        14 THERMAL_MASS_FLOW_RATE "ThermalMassFlowRate" R steps V;
        15 INTERNAL_TEMPERATURE "InternalTemperature" R steps V as "°C";
        16 VALVE_DRIVE_LEVEL "ValveDriveLevel" R steps V as "%";
    }
    functions { 100 DO_SET_DEFAULT "SetDefault" WPF; }
}

object! {
    /// The device's half of the process image, with the totalizer.
    full_send = 22 "FullSend", 18 bytes, 1;
    instance {
        0 HIGH_LIMIT_ALARM "HighLimitAlarm" R bits(1) V;
        1 LOW_LIMIT_ALARM "LowLimitAlarm" R bits(1) V;
        2 SYSTEM_ERROR "SystemError" R bits(1) V;
        3 HIGH2_LIMIT_ALARM "High2LimitAlarm" R bits(1) V;
        4 LOW2_LIMIT_ALARM "Low2LimitAlarm" R bits(1) V;
        5 VALVE_CLOSED "ValveClosed" R bits(1) V;
        6 PURGE "Purge" R bits(1) V;
        7 OVER_TEMPERATURE "OverTemperature" R bits(1) V;
        8 VALVE_DRIVE_ALARM "ValveDriveAlarm" R bits(1) V;
        9 CALIBRATION_RECOMMENDED "CalibrationRecommended" R bits(1) V;
        10 UNCALIBRATED "Uncalibrated" R bits(1) V;
        11 CONTROLLER_ERROR "ControllerError" R bits(1) V;
        12 MEMORY_FAILURE "MemoryFailure" R bits(1) V;
        13 UNEXPECTED_CONDITION "UnexpectedCondition" R bits(1) V;
        14 THERMAL_MASS_FLOW_RATE "ThermalMassFlowRate" R steps V;
        15 INTERNAL_TEMPERATURE "InternalTemperature" R steps V as "°C";
        16 VALVE_DRIVE_LEVEL "ValveDriveLevel" R steps V as "%";
        17 FLOW_TOTALIZED "FlowTotalized" R steps V;
    }
    functions { 100 DO_SET_DEFAULT "SetDefault" WPF; }
}

object! {
    /// The settings of the PROFIBUS setup.
    small_setup = 23 "SmallSetup", 80 bytes, 1;
    instance {
        0 BASE_UNIT "BaseUnit" RW bits(1) NV;
        1 OPERATION_MODE "OperationMode" RW bits(1) NV of OPERATION_MODES;
        2 ZERO_GAIN "ZeroGain" RW steps NV = 1000000 in 50000, 2000000 as "%";
        3 ZERO_OFFSET "ZeroOffset" RW steps NV in -50000, 50000 as "%FS";
        4 TRIP_POINT_HIGH "TripPointHigh" RW steps NV in -100000, 1200000 as "%FS";
        5 TRIP_POINT_LOW "TripPointLow" RW steps NV in -100000, 1200000 as "%FS";
        6 GAS_CORRECTION "GasCorrection" RW steps NV = 10000 in 100, 100000;
        7 DEFAULT_TABLE "DefaultTable" RW uint8 NV in 0, 15;
        8 TRIP_POINT_HIGH2 "TripPointHigh2" RW steps NV in -100000, 1200000 as "%FS";
        9 TRIP_POINT_LOW2 "TripPointLow2" RW steps NV in -100000, 1200000 as "%FS";
        10 FILTER_SETTLING "FilterSettling" RW steps NV in 0, 10000000 as "s";
        11 SOFT_START_RATE "SoftStartRate" RW steps NV in 0, 36000000 as "s";
        12 TIME_TO_CAL "TimeToCal" RW uint16 V as "h";
        13 CAL_DATE "CalDate" RW char(7) NV = "10108";
        14 USER_TAG "UserTag" RW char(32) NV;
    }
    functions { 100 DO_SET_DEFAULT "SetDefault" WPF; }
}

object! {
    /// A digest of the device's state.
    small_diag = 24 "SmallDiag", 48 bytes, 1;
    instance {
        0 COMMON_EXCEPTION_DETAIL_ALARM "CommonExceptionDetailAlarm" R uint8 V;
        1 DEVICE_EXCEPTION_DETAIL_ALARM "DeviceExceptionDetailAlarm" R uint8 V;
        2 MANUFACTURER_EXCEPTION_DETAIL_ALARM "ManufacturerExceptionDetailAlarm" R uint8 V;
        3 COMMON_EXCEPTION_DETAIL_WARN "CommonExceptionDetailWarn" R uint8 V;
        4 DEVICE_EXCEPTION_DETAIL_WARN "DeviceExceptionDetailWarn" R uint8 V;
        5 MANUFACTURER_EXCEPTION_DETAIL_WARN "ManufacturerExceptionDetailWarn" R uint8 V;
        6 PRODUCT_CODE "ProductCode" R char(8) V = "MF1";
        7 SOFTWARE_REVISION "SoftwareRevision" R char(8) V = "01.01.00";
        8 HARDWARE_REVISION "HardwareRevision" R char(8) V = "01.01.00";
        9 FULL_SCALE "FullScale" R long V = 1;
        10 RUN_HOURS "RunHours" R long V in 0, 2000000000 as "h";
        11 INTERNAL_TEMP "InternalTemp" R float V in 0, 120 as "°C";
        12 VALVE_POSITION "ValvePosition" R float V in 0, 110 as "%";
        13 TIME_TO_CAL "TimeToCal" R uint16 V as "h";
    }
    functions { 100 DO_SET_DEFAULT "SetDefault" WPF; }
}
