use gaswire_conformance::suite::{Reference, Suite, Verdict};

#[test]
fn our_codecs_pass_every_vector_in_both_directions() {
    let report = Suite::built_in().run(&mut Reference);
    assert_eq!(report.count(Verdict::Passed), report.cases.len(), "{report}");
    assert!(report.passed());
}

#[test]
fn ids_start_with_their_protocol() {
    for vector in Suite::built_in().vectors() {
        assert!(vector.id().starts_with(&format!("{}/", vector.protocol())), "{}", vector.id());
    }
}
