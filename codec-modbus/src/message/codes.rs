//! The code sets of the specification.

use codec_core::code_set;

use crate::{Error, ErrorKind};

code_set! {
    /// What a request asks for, without the bit that marks an exception.
    pub struct Function(u8) {
        READ_COILS = 1, "read-coils";
        READ_DISCRETE_INPUTS = 2, "read-discrete-inputs";
        READ_HOLDING_REGISTERS = 3, "read-holding-registers";
        READ_INPUT_REGISTERS = 4, "read-input-registers";
        WRITE_COIL = 5, "write-coil";
        WRITE_REGISTER = 6, "write-register";
        READ_EXCEPTION_STATUS = 7, "read-exception-status";
        DIAGNOSTICS = 8, "diagnostics";
        GET_EVENT_COUNTER = 11, "get-event-counter";
        GET_EVENT_LOG = 12, "get-event-log";
        WRITE_COILS = 15, "write-coils";
        WRITE_REGISTERS = 16, "write-registers";
        REPORT_SERVER_ID = 17, "report-server-id";
        READ_FILE_RECORDS = 20, "read-file-records";
        WRITE_FILE_RECORDS = 21, "write-file-records";
        MASK_WRITE_REGISTER = 22, "mask-write-register";
        READ_WRITE_REGISTERS = 23, "read-write-registers";
        READ_FIFO_QUEUE = 24, "read-fifo-queue";
        /// With MEI type 14. Other types pass through raw.
        READ_DEVICE_ID = 43, "read-device-id";
    }
}

impl Function {
    /// Whether it writes and reads nothing back.
    #[inline]
    pub(crate) const fn only_writes(self) -> bool {
        matches!(self.0, 5 | 6 | 15 | 16 | 21 | 22)
    }

    /// Whether it can go to unit 0: any function but those that read.
    #[inline]
    pub const fn can_broadcast(self) -> bool {
        !matches!(self.0, 1..=4 | 7 | 11 | 12 | 17 | 20 | 23 | 24 | 43)
    }
}

code_set! {
    /// Why a device refused a request.
    pub struct ExceptionCode(u8) {
        ILLEGAL_FUNCTION = 1, "illegal function";
        ILLEGAL_DATA_ADDRESS = 2, "illegal data address";
        ILLEGAL_DATA_VALUE = 3, "illegal data value";
        DEVICE_FAILURE = 4, "server device failure";
        ACKNOWLEDGE = 5, "acknowledge";
        DEVICE_BUSY = 6, "server device busy";
        /// No longer in the specification, but older devices send it.
        NEGATIVE_ACKNOWLEDGE = 7, "negative acknowledge";
        MEMORY_PARITY_ERROR = 8, "memory parity error";
        GATEWAY_PATH_UNAVAILABLE = 10, "gateway path unavailable";
        GATEWAY_TARGET_SILENT = 11, "gateway target device failed to respond";
    }
}

impl ExceptionCode {
    /// What a server answers when [`Request::decode`](super::Request::decode) gives `error`.
    pub const fn for_error(error: &Error) -> Self {
        match error.kind() {
            ErrorKind::Function => Self::ILLEGAL_FUNCTION,
            ErrorKind::AddressRange
            | ErrorKind::ReferenceType
            | ErrorKind::FileNumber
            | ErrorKind::RecordNumber => Self::ILLEGAL_DATA_ADDRESS,
            _ => Self::ILLEGAL_DATA_VALUE,
        }
    }
}

code_set! {
    /// A sub-function of [`Function::DIAGNOSTICS`].
    pub struct Diagnostic(u16) {
        RETURN_QUERY_DATA = 0, "return-query-data";
        RESTART_COMMUNICATIONS = 1, "restart-communications";
        DIAGNOSTIC_REGISTER = 2, "diagnostic-register";
        CHANGE_ASCII_DELIMITER = 3, "change-ascii-delimiter";
        /// The device does not answer it.
        FORCE_LISTEN_ONLY = 4, "force-listen-only";
        CLEAR_COUNTERS = 10, "clear-counters";
        BUS_MESSAGE_COUNT = 11, "bus-message-count";
        BUS_ERROR_COUNT = 12, "bus-error-count";
        BUS_EXCEPTION_COUNT = 13, "bus-exception-count";
        SERVER_MESSAGE_COUNT = 14, "server-message-count";
        SERVER_NO_RESPONSE_COUNT = 15, "server-no-response-count";
        SERVER_NAK_COUNT = 16, "server-nak-count";
        SERVER_BUSY_COUNT = 17, "server-busy-count";
        BUS_OVERRUN_COUNT = 18, "bus-overrun-count";
        CLEAR_OVERRUN_COUNTER = 20, "clear-overrun-counter";
    }
}

impl Diagnostic {
    /// The sub-function of a PDU, if it is a diagnostic.
    #[inline]
    pub(crate) fn of(pdu: &[u8]) -> Option<Self> {
        let &[function, high, low] = pdu.first_chunk()?;
        (Function(function) == Function::DIAGNOSTICS)
            .then_some(Self(u16::from_be_bytes([high, low])))
    }
}

code_set! {
    /// An object of a device's identification. Those from 128 on are the vendor's own.
    pub struct DeviceObjectId(u8) {
        VENDOR_NAME = 0, "vendor-name";
        PRODUCT_CODE = 1, "product-code";
        REVISION = 2, "revision";
        VENDOR_URL = 3, "vendor-url";
        PRODUCT_NAME = 4, "product-name";
        MODEL_NAME = 5, "model-name";
        APPLICATION_NAME = 6, "application-name";
    }
}

/// How much of a device's identification to read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum ReadCode {
    /// Objects 0 to 2, which every device has.
    Basic = 1,
    /// Objects up to 127.
    Regular = 2,
    /// All objects.
    Extended = 3,
    /// One object.
    Single = 4,
}

impl TryFrom<u8> for ReadCode {
    type Error = Error;

    fn try_from(code: u8) -> Result<Self, Error> {
        match code {
            1 => Ok(Self::Basic),
            2 => Ok(Self::Regular),
            3 => Ok(Self::Extended),
            4 => Ok(Self::Single),
            _ => Err(Error::new(ErrorKind::ReadCode).with_found(code)),
        }
    }
}
