use whatif_primitives::Primitive;

#[test]
fn the_manual_names_every_primitive() {
    let manual =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/primitives.md"))
            .unwrap();
    let is_missing = |name: &&str| {
        !manual.contains(&format!("`{name}(")) && !manual.contains(&format!("`{name}`"))
    };
    assert_eq!(
        Primitive::built_in().map(Primitive::name).filter(is_missing).collect::<Vec<_>>(),
        [""; 0]
    );
}
