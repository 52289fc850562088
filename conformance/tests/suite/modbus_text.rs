//! What a person reads of a Modbus capture.

use crate::command::gaswire;

const CONVERSATION: &str = "\
01 10 00 00 00 03 06 3C 00 A1 20 00 07 80 48
01 10 00 00 00 03 80 08
01 04 00 00 00 07 B1 C8
00
01 04 0E 00 00 A0 8A 00 07 0B 28 00 04 53 00 00 07 C8 3B
01 04 00 02 00 01 90 0A
01 04 02 00 07 F8 F2
02 03 00 6B 00 03 74 24
02 03 06 02 2B 00 00 00 64 11 8A
02 01 00 13 00 0A 4D FB
02 01 02 CD 01 68 AC
02 06 00 01 00 03 98 38
02 86 02 33 A1
02 03 00 00 00 02 C4 38
02 03 02 00 01 3D 84
02 03 00 00 00 02 12 34
02 03 04 00 01 00 02 19 32
00 05 00 07 FF 00 3C 2A
02 2B 0E 01 00 34 77
02 2B 0E 01 01 00 00 01 00 04 41 63 6D 65 98 5F
02 41 01 02 D1 D9
02 03 00
";

#[test]
fn a_bus_with_an_mf1_and_another_device_reads_without_the_manual() {
    let output = gaswire("decode -p modbus-rtu --input hex --device mf1@1", CONVERSATION);
    assert_eq!(output.status, 1);
    insta::assert_snapshot!(output.stdout);
}
