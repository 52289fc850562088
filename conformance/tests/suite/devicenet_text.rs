//! What a person sees of a DeviceNet bus.

use crate::command::gaswire;

#[test]
fn a_devicenet_conversation() {
    let traffic = "\
        (0.000) can0 44F#0024000D0C0B0A
        (2.000) can0 781#094B0034
        (3.000) can0 44E#014B03010301
        (3.001) can0 44B#01CB00
        (3.002) can0 44E#024B03010102
        (3.003) can0 44B#02940C01
        (3.004) can0 44C#410E010107
        (3.005) can0 44B#09CD010003000000
        (3.006) can0 44B#C1008E07414C5441
        (3.007) can0 44C#C1C000
        (3.008) can0 44B#C181313830
        (3.009) can0 44C#C1C100
        (3.010) can0 44C#0110330106FF7F
        (3.011) can0 44B#019409FF
        (3.012) can0 44D#0030
        (3.013) can0 3C9#80F02F
        (3.014) can0 12345678#00
        (3.015) can0 44B#018E2400
        (3.016) can0 44C#81071033
        (3.017) can0 7ED#3F4B00
    ";
    let output = gaswire("decode -p devicenet --device alta@9", traffic);
    assert_eq!(output.status, 1);
    insta::assert_snapshot!(output.stdout);
}
