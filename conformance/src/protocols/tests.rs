//! What every line of the registry must live up to.

use super::PROTOCOLS;
use crate::suite::Suite;

#[test]
fn every_error_code_has_a_vector_and_no_vector_has_another() {
    let suite = Suite::built_in();
    for protocol in PROTOCOLS {
        let vectors = suite.vectors().iter().filter(|vector| vector.protocol == protocol.name);
        let faults =
            vectors.flat_map(|vector| &vector.expect).filter_map(|record| record.error.as_ref());
        let covered: std::collections::BTreeSet<_> = faults.map(|fault| &*fault.code).collect();
        assert_eq!(covered, (protocol.error_codes)().into_iter().collect(), "{}", protocol.name);
    }
}
