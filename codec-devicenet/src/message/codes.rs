//! Service codes, status codes and body formats.

use codec_core::code_set;

code_set! {
    /// What a request asks for, without the response bit.
    ///
    /// Only the common services have names: from 0x32 up, a code means something else in each class.
    pub struct Service(u8) {
        GET_ATTRIBUTES_ALL = 0x01, "get-all";
        SET_ATTRIBUTES_ALL = 0x02, "set-all";
        RESET = 0x05, "reset";
        START = 0x06, "start";
        STOP = 0x07, "stop";
        CREATE = 0x08, "create";
        DELETE = 0x09, "delete";
        APPLY = 0x0D, "apply";
        GET_ATTRIBUTE_SINGLE = 0x0E, "get";
        SET_ATTRIBUTE_SINGLE = 0x10, "set";
        ERROR = 0x14, "error";
        RESTORE = 0x15, "restore";
        SAVE = 0x16, "save";
        NO_OPERATION = 0x17, "no-operation";
    }
}

impl Service {
    /// 0x4B of the DeviceNet object: allocate connections of the predefined set.
    pub const ALLOCATE: Self = Self(0x4B);
    /// 0x4C of the DeviceNet object: release them.
    pub const RELEASE: Self = Self(0x4C);

    #[inline]
    pub(super) const fn has_attribute(self) -> bool {
        matches!(self, Self::GET_ATTRIBUTE_SINGLE | Self::SET_ATTRIBUTE_SINGLE)
    }
}

code_set! {
    /// The general status of an error response.
    pub struct Status(u8) {
        SUCCESS = 0x00, "success";
        CONNECTION_FAILURE = 0x01, "connection failure";
        RESOURCE_UNAVAILABLE = 0x02, "resource unavailable";
        INVALID_PARAMETER_VALUE = 0x03, "invalid parameter value";
        PATH_SEGMENT_ERROR = 0x04, "path segment error";
        PATH_DESTINATION_UNKNOWN = 0x05, "path destination unknown";
        PARTIAL_TRANSFER = 0x06, "partial transfer";
        CONNECTION_LOST = 0x07, "connection lost";
        SERVICE_NOT_SUPPORTED = 0x08, "service not supported";
        INVALID_ATTRIBUTE_VALUE = 0x09, "invalid attribute value";
        ATTRIBUTE_LIST_ERROR = 0x0A, "attribute list error";
        ALREADY_IN_STATE = 0x0B, "already in that state";
        OBJECT_STATE_CONFLICT = 0x0C, "object state conflict";
        OBJECT_ALREADY_EXISTS = 0x0D, "object already exists";
        ATTRIBUTE_NOT_SETTABLE = 0x0E, "attribute not settable";
        PRIVILEGE_VIOLATION = 0x0F, "privilege violation";
        DEVICE_STATE_CONFLICT = 0x10, "device state conflict";
        REPLY_TOO_LARGE = 0x11, "reply too large";
        PRIMITIVE_FRAGMENTED = 0x12, "primitive value fragmented";
        NOT_ENOUGH_DATA = 0x13, "not enough data";
        ATTRIBUTE_NOT_SUPPORTED = 0x14, "attribute not supported";
        TOO_MUCH_DATA = 0x15, "too much data";
        OBJECT_DOES_NOT_EXIST = 0x16, "object does not exist";
        FRAGMENTATION_OUT_OF_SEQUENCE = 0x17, "fragmentation out of sequence";
        NO_STORED_DATA = 0x18, "no stored attribute data";
        STORE_FAILED = 0x19, "store failed";
        ROUTING_REQUEST_TOO_LARGE = 0x1A, "request too large to route";
        ROUTING_RESPONSE_TOO_LARGE = 0x1B, "response too large to route";
        LIST_ENTRY_MISSING = 0x1C, "list entry data missing";
        INVALID_VALUE_LIST = 0x1D, "invalid attribute value list";
        EMBEDDED_SERVICE_ERROR = 0x1E, "embedded service error";
        VENDOR_SPECIFIC = 0x1F, "vendor-specific error";
        INVALID_PARAMETER = 0x20, "invalid parameter";
        ALREADY_WRITTEN = 0x21, "write-once value already written";
        INVALID_REPLY = 0x22, "invalid reply";
        BUFFER_OVERFLOW = 0x23, "buffer overflow";
        MESSAGE_FORMAT_ERROR = 0x24, "message format error";
        KEY_FAILURE = 0x25, "key failure in path";
        PATH_SIZE_INVALID = 0x26, "path size invalid";
        UNEXPECTED_ATTRIBUTE = 0x27, "unexpected attribute in list";
        INVALID_MEMBER = 0x28, "invalid member ID";
        MEMBER_NOT_SETTABLE = 0x29, "member not settable";
        GROUP_2_ONLY_FAILURE = 0x2A, "group-2-only server failure";
        UNKNOWN_MODBUS_ERROR = 0x2B, "unknown Modbus error";
        ATTRIBUTE_NOT_GETTABLE = 0x2C, "attribute not gettable";
        INSTANCE_NOT_DELETABLE = 0x2D, "instance not deletable";
        SERVICE_NOT_SUPPORTED_FOR_PATH = 0x2E, "service not supported for this path";
    }
}

code_set! {
    /// How many bits a request gives to its class and to its instance.
    ///
    /// A request does not show it: the server names it when the connection is allocated or opened.
    pub struct BodyFormat(u8) {
        /// The format of both MKS instruments, and of every unconnected request.
        CLASS_8_INSTANCE_8 = 0, "8/8";
        CLASS_8_INSTANCE_16 = 1, "8/16";
        CLASS_16_INSTANCE_16 = 2, "16/16";
        CLASS_16_INSTANCE_8 = 3, "16/8";
        /// A length in words, then a packed EPATH. Only 8-bit segments are read and written.
        PATH = 4, "path";
    }
}

impl BodyFormat {
    /// The format that a byte of an Allocate or Open message names. Its upper half is reserved.
    #[inline]
    pub const fn from_byte(byte: u8) -> Self {
        Self(byte & 0xF)
    }
}
