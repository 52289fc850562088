//! The objects that set up the process interfaces.

object! {
    /// The analog interface.
    analog = 37 "Analog", 10 bytes, 1;
    instance {
        0 OPERATION_MODE "OperationMode" RW bits(1) NV of OPERATION_MODES;
        1 FULLSCALE_VOLTAGE "FullscaleVoltage" RW float NV = 5 in 5, 10 as "V";
        2 ZEROSCALE_VOLTAGE "ZeroscaleVoltage" RW float NV in 0, 2 as "V";
    }
    functions { 100 DO_SET_DEFAULT "SetDefault" WPF; }
}

object! {
    /// The fieldbus interface.
    fieldbus = 38 "Fieldbus", 12 bytes, 1;
    instance {
        0 ADDRESS "Address" R uint8 NV = 1 in 0, 127;
        1 SOFTWARE_ADDRESS "SoftwareAddress" RW uint8 NV = 126 in 0, 127;
        2 MAX_BAUDRATE "MaxBaudrate" R long NV = 12000000 in 9600, 12000000;
        3 CYCL_TLG_INPUT_OBJECT_ID "CyclTlgInputObjectId" RW uint8 NV = 20 in 0, 45;
        4 CYCL_TLG_OUTPUT_OBJECT_ID "CyclTlgOutputObjectId" RW uint8 NV = 21 in 0, 45;
        5 CONFIG "Config" R long NV in 0, 0;
    }
    functions {
        100 DO_SET_DEFAULT "SetDefault" W;
        101 DO_RESTART_FIELD_BUS "RestartFieldBus" W;
    }
}

object! {
    /// The RS-485, USB and Modbus interface.
    com_ifc = 39 "ComIfc", 17 bytes, 1;
    instance {
        0 ADDRESS "Address" R uint8 NV in 0, 125;
        1 SOFTWARE_ADDRESS "SoftwareAddress" RW uint8 NV = 126 in 0, 127;
        2 BAUDRATE "Baudrate" RW long NV = 115200 in 110, 3000000;
        3 PARITY "Parity" RW uint8 NV in 0, 2 of PARITIES;
        4 DATA_BITS "DataBits" RW uint8 NV = 8 in 7, 8;
        5 STOP_BITS "StopBits" RW uint8 NV = 1 in 1, 3;
        6 FAILSAVE_TIMEOUT "FailsaveTimeout" RW long NV in 0, 60000 as "ms";
        7 CONFIG "Config" R long NV in 0, 0;
    }
    functions {
        100 DO_SET_DEFAULT "SetDefault" W;
        101 DO_RESTART_COM_IFC "RestartComIfc" W;
    }
}

object! {
    /// Reserved for a network interface.
    net_ifc = 40 "NetIfc", 334 bytes, 1;
    instance {
        0 IP_ADDRESS "IpAddress" RW address NV;
        1 SUBNET_MASK "SubnetMask" RW address NV;
        2 GATEWAY "Gateway" RW address NV;
        3 DHCP "Dhcp" RW uint8 NV in 0, 1;
        4 DNS1 "Dns1" RW address NV;
        5 DNS2 "Dns2" RW address NV;
        6 HOST_NAME "HostName" RW char(65) NV;
        7 DOMAIN_NAME "DomainName" RW char(49) NV;
        8 SMTP_SERVER "SmtpServer" RW char(65) NV;
        9 SMTP_USER "SmtpUser" RW char(65) NV;
        10 SMTP_PSWD "SmtpPswd" RW secret(65) NV = "";
        11 CONFIG "Config" R long NV in 0, 0;
    }
    functions {
        100 DO_SET_DEFAULT "SetDefault" W;
        101 DO_RESTART_NET_IFC "RestartNetIfc" W;
    }
}

object! {
    /// Filling for alias objects.
    alias_constants = 43 "AliasConstants" kept as "AliasConsta", 2 bytes, 1;
    instance {
        0 NULL_BYTE "NullByte" R uint8 NV;
        1 NULL_BIT "NullBit" R bits(1) NV;
        2 NULL_NIBBLE "NullNibble" R bits(4) NV in 0, 15;
    }
    functions { 100 DO_SET_DEFAULT "SetDefault" WPF; }
}

object! {
    /// Objects that a user assembles from other parameters.
    alias_objects = 44 "AliasObjects" kept as "AliasObject", 14 bytes, 8;
    class {
        5 ALIAS_OBJECTS_DISABLED "AliasObjectsDisabled" R bits(1) V = 1;
        6 ALIAS_OBJECTS_ASSEMBLED "AliasObjectsAssembled" R bits(1) V;
        7 ALIAS_OBJECTS_CONSISTENT "AliasObjectsConsistent" R bits(1) V;
        8 ASSEMBLE_ERROR_MSG "AssembleErrorMsg" R char(64) V = "OK";
    }
    instance {
        0 ALIAS_OBJECT_ID "AliasObjectId" RW uint8 NV in 0, 19;
        1 ALIAS_OBJECT_NAME "AliasObjectName" RW char(12) NV;
        2 ALIAS_OBJECT_USAGE "AliasObjectUsage" RW uint8 NV in 0, 2;
    }
    functions {
        100 DO_SET_DEFAULT "SetDefault" WPD;
        101 DO_DISABLE_ALIASES "DisableAliases" WPD;
        102 DO_ASSEMBLE_ALIASES "AssembleAliases" WPD;
    }
}

object! {
    /// The parameters of the alias objects.
    alias_params = 45 "AliasParams", 3 bytes, 254;
    instance {
        0 ALIAS_OBJECT_INSTANCE "AliasObjectInstance" RW uint8 NV = 1 in 1, 8;
        1 SOURCE_OBJECT_ID "SourceObjectId" RW uint8 NV in 0, 45;
        2 SOURCE_ATTRIBUTE_ID "SourceAttributeId" RW uint8 NV in 0, 254;
    }
    functions {}
}
