//! What a person sees of G-Series and gauge traffic.

use crate::command::gaswire;

#[test]
fn a_g_series_conversation() {
    let traffic = "@@@001U?;A0@@@000ACKSCCM;80@@@001GN?13;44@@@000ACKN2,13,500.0,SCCM;DB\
        @@@001S!50;E5@@@000ACK;5A@@@001FX?;E9\0@000ACK90.00;51@@@001T?;FF@@@000ACKCR,H,HH;FF\
        @@@001S!150;FF@@@000NAK12;FF@@@255FM!FOLLOW;FF@@@001F?;91@@@000ACK90.00;52@@@000ACK26.0;FF";
    let output = gaswire("decode -p mks-g --input raw", traffic);
    assert_eq!(output.status, 1);
    insta::assert_snapshot!(output.stdout);
}

#[test]
fn a_gauge_conversation() {
    let traffic =
        "@254PR4?;FF@253ACK1.23E-3;FF@001PR1?;FF001ACKLO<E-11;FF@253SP1!5E-2;FF@253NAK160;FF";
    let output = gaswire("decode -p mks-gauge --input raw", traffic);
    assert_eq!(output.status, 0);
    insta::assert_snapshot!(output.stdout);
}
