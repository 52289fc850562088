//! The objects that calibrate the instrument and tune it to a gas.

object! {
    /// A gas's calibration points.
    cal_table = 32 "CalTable", 206 bytes, 16;
    instance {
        0 INSTANCE "Instance" R uint8 NV = 1 in 1, 16;
        1 GAS_NAME "GasName" RWPD char(8) NV = "N2";
        2 GAS_NUMBER "GasNumber" RWPD uint16 NV = 13;
        3 ZERO_TEMP_COEF "ZeroTempCoef" RWPD float NV in -1, 1;
        4 SPAN_TEMP_COEF "SpanTempCoef" RWPD float NV in -2, 2;
        5 CAL_TEMP "CalTemp" RWPD float NV = 30 in 0, 100 as "°C";
        6 SENSOR_OFFSET "SensorOffset" RWPD float NV in -10, 10;
        7 SENSOR_SPAN "SensorSpan" RWPD float NV = 100 in 0, 400;
        8 FULL_SCALE_CAL "FullScaleCal" RWPD float NV = 100;
        9 FLOW_UNIT "FlowUnit" RWPD uint8 NV in 0, 9 of CALIBRATION_UNITS;
        10 GAS_TABLE_LENGTH "GasTableLength" RWPD uint8 NV in 0, 20;
        11 SENSOR_VALUE0 "SensorValue0" RWPD float NV;
        12 FLOW_VALUE0 "FlowValue0" RWPD float NV;
        13 SENSOR_VALUE1 "SensorValue1" RWPD float NV;
        14 FLOW_VALUE1 "FlowValue1" RWPD float NV;
        15 SENSOR_VALUE2 "SensorValue2" RWPD float NV;
        16 FLOW_VALUE2 "FlowValue2" RWPD float NV;
        17 SENSOR_VALUE3 "SensorValue3" RWPD float NV;
        18 FLOW_VALUE3 "FlowValue3" RWPD float NV;
        19 SENSOR_VALUE4 "SensorValue4" RWPD float NV;
        20 FLOW_VALUE4 "FlowValue4" RWPD float NV;
        21 SENSOR_VALUE5 "SensorValue5" RWPD float NV;
        22 FLOW_VALUE5 "FlowValue5" RWPD float NV;
        23 SENSOR_VALUE6 "SensorValue6" RWPD float NV;
        24 FLOW_VALUE6 "FlowValue6" RWPD float NV;
        25 SENSOR_VALUE7 "SensorValue7" RWPD float NV;
        26 FLOW_VALUE7 "FlowValue7" RWPD float NV;
        27 SENSOR_VALUE8 "SensorValue8" RWPD float NV;
        28 FLOW_VALUE8 "FlowValue8" RWPD float NV;
        29 SENSOR_VALUE9 "SensorValue9" RWPD float NV;
        30 FLOW_VALUE9 "FlowValue9" RWPD float NV;
        31 SENSOR_VALUE10 "SensorValue10" RWPD float NV;
        32 FLOW_VALUE10 "FlowValue10" RWPD float NV;
        33 SENSOR_VALUE11 "SensorValue11" RWPD float NV;
        34 FLOW_VALUE11 "FlowValue11" RWPD float NV;
        35 SENSOR_VALUE12 "SensorValue12" RWPD float NV;
        36 FLOW_VALUE12 "FlowValue12" RWPD float NV;
        37 SENSOR_VALUE13 "SensorValue13" RWPD float NV;
        38 FLOW_VALUE13 "FlowValue13" RWPD float NV;
        39 SENSOR_VALUE14 "SensorValue14" RWPD float NV;
        40 FLOW_VALUE14 "FlowValue14" RWPD float NV;
        41 SENSOR_VALUE15 "SensorValue15" RWPD float NV;
        42 FLOW_VALUE15 "FlowValue15" RWPD float NV;
        43 SENSOR_VALUE16 "SensorValue16" RWPD float NV;
        44 FLOW_VALUE16 "FlowValue16" RWPD float NV;
        45 SENSOR_VALUE17 "SensorValue17" RWPD float NV;
        46 FLOW_VALUE17 "FlowValue17" RWPD float NV;
        47 SENSOR_VALUE18 "SensorValue18" RWPD float NV;
        48 FLOW_VALUE18 "FlowValue18" RWPD float NV;
        49 SENSOR_VALUE19 "SensorValue19" RWPD float NV;
        50 FLOW_VALUE19 "FlowValue19" RWPD float NV;
        51 SENSOR_VALUE20 "SensorValue20" RWPD float NV;
        52 FLOW_VALUE20 "FlowValue20" RWPD float NV;
        53 POINTER "Pointer" RWPD uint8 NV = 1 in 1, 20;
    }
    functions {
        100 DO_SET_DEFAULT "SetDefault" WPF;
        101 DO_STORE_SENSOR_VALUE "StoreSensorValue" W;
    }
}

object! {
    /// The gains of the valve controller.
    controller_table = 33 "ControllerTable" kept as "ControllerT", 13 bytes, 16;
    instance {
        0 INSTANCE "Instance" R uint8 NV = 1 in 1, 16;
        1 CONTROLLER_P "ControllerP" RWPD float NV = 1 in 0, 100000;
        2 CONTROLLER_I "ControllerI" RWPD float NV in 0, 100000;
        3 CONTROLLER_D "ControllerD" RWPD float NV in 0, 100000;
    }
    functions { 100 DO_SET_DEFAULT "SetDefault" WPF; }
}

object! {
    /// Speeds up the sensor's response.
    accel_setup = 34 "AccelSetup", 66 bytes, 16;
    instance {
        0 INSTANCE "Instance" R uint8 NV = 1 in 1, 16;
        1 SETPOINT_FILTER "SetpointFilter" RWPD float NV in 0, 1000;
        2 START_ADD_GAIN "StartAddGain" RWPD float NV in 1, 1000;
        3 START_MIN_FLOW "StartMinFlow" RWPD float NV in 0, 1000;
        4 TEMP_COEF_OFFSET "TempCoefOffset" RWPD float NV in 0, 1000;
        5 TEMP_COEF_GAIN "TempCoefGain" RWPD float NV in 0, 1000;
        6 SPEEDUP_GAIN "SpeedupGain" RWPD float NV in 0, 100000;
        7 SPEEDUP_TAU "SpeedupTau" RWPD float NV in 0, 100000;
        8 SPEEDUP_GAIN_FLOW_INC "SpeedupGainFlowInc" RWPD float NV = -0.27 in -1000, 1000;
        9 SPEEDUP_GAIN_TEMP_INC "SpeedupGainTempInc" RWPD float NV in -1000, 1000;
        10 SPEEDUP_TAU_TEMP_INC "SpeedupTauTempInc" RWPD float NV in -1000, 1000;
        11 TEMP_VALVE_OFFSET "TempValveOffset" RWPD float NV in -1000, 1000;
        12 FLT_TYPE "FltType" RWPD long NV in 0, 2 of FILTERS;
        13 FLT1_STAB_FAC "Flt1StabFac" RWPD float NV in 0, 1000;
        14 FLT1_REACT_FAC "Flt1ReactFac" RWPD float NV = 1 in 0, 1;
        15 FLT2_BOARDER "Flt2Boarder" RWPD float NV in 0, 1000;
        16 DIGITS "Digits" RWPD uint8 NV = 5 in 2, 6;
        17 ADD_VALVE_OFFSET "AddValveOffset" RWPD float NV in 0, 131072;
    }
    functions { 100 DO_SET_DEFAULT "SetDefault" WPF; }
}

object! {
    /// Ties a gas to its tables and correction factor.
    gas_conv = 35 "GasConv", 28 bytes, 16;
    instance {
        0 INSTANCE "Instance" R uint8 NV = 1 in 1, 16;
        1 ID "ID" RW char(8) NV = "N2";
        2 CAL_TABLE_INSTANCE "CalTableInstance" RW uint8 NV = 1 in 1, 16;
        3 CONTROLLER_SETUP_INSTANCE "ControllerSetupInstance" RW uint8 NV = 1 in 1, 16;
        4 ACCEL_SETUP_INSTANCE "AccelSetupInstance" RW uint8 NV = 1 in 1, 16;
        5 GAS_CORRECTION_FACTOR "GasCorrectionFactor" RW float NV = 1 in 0.1, 20;
        6 FULL_SCALE "FullScale" R float NV = 100;
        7 MIN_DISPLAY "MinDisplay" RWPD float NV;
        8 MAX_DISPLAY "MaxDisplay" RWPD float NV = 100;
    }
    functions { 100 DO_SET_DEFAULT "SetDefault" WPD; }
}

object! {
    /// The calibration of a hardware channel.
    hardware = 41 "Hardware", 23 bytes, 10;
    instance {
        0 CHN_ID "ChnId" R char(11) V;
        1 M "M" RWPD float NV = 7.15e-8 in -1, 131070;
        2 B "B" RWPD float NV in -2.14748e9, 2.14748e9;
        3 VALUE "Value" R long V;
    }
    functions { 100 DO_SET_DEFAULT "SetDefault" WPF; }
}
