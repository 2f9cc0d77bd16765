//! The header keeps every function and constant of `tests/interface.txt`, the interface that programs rely on.

#[path = "c_programs/declarations.rs"]
mod declarations;

/// Parameter names do not bind a caller, so the lines leave them out.
fn interface() -> Vec<String> {
    let functions = declarations::functions().into_iter().map(|function| {
        let types: Vec<_> = function.parameters.into_iter().map(|parameter| parameter.c_type).collect();
        format!("{} {}({})", function.result, function.name, types.join(", "))
    });
    let header = include_str!("../include/rnm.h").lines();
    let definitions = header.filter(|line| line.starts_with("#define") || line.starts_with("typedef"));
    definitions.map(str::to_owned).chain(functions).collect()
}

#[test]
fn the_interface_only_grows() {
    let (current, baseline) = (interface(), include_str!("interface.txt"));
    let broken: Vec<_> = baseline.lines().filter(|line| !current.iter().any(|kept| kept == line)).collect();
    assert!(broken.is_empty(), "these may never change:\n{}", broken.join("\n"));
    let new: Vec<_> =
        current.into_iter().filter(|line| !baseline.lines().any(|known| known == line)).collect();
    assert!(new.is_empty(), "add these to tests/interface.txt if they are to last:\n{}", new.join("\n"));
}

#[test]
fn the_r_package_wraps_every_function() {
    let sources = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/bindings/r/src")).unwrap();
    let c_files =
        sources.map(|entry| entry.unwrap().path()).filter(|path| path.extension() == Some("c".as_ref()));
    let code: String = c_files.map(|path| std::fs::read_to_string(path).unwrap()).collect();
    // R hands its quotes and settings to the reader, which makes these calls.
    let through_the_reader = "new add_prices add_vols add_quotes add_vol_quotes add_dividends add_time_weight \
        add_delta_vols add_risk_reversals set_rates set_forward set_forward_price set_discount set_discount_rate \
        add_event set_discount_curve set_spot set_exercise set_calendar_order set_horizon";
    let exempt: Vec<String> =
        through_the_reader.split(' ').map(|name| format!("rnm_builder_{name}")).collect();
    for function in declarations::functions().into_iter().filter(|function| !exempt.contains(&function.name))
    {
        assert!(code.contains(&function.name), "bindings/r/src lacks {}", function.name);
    }
}

#[test]
fn the_cpp_header_wraps_every_function() {
    let cpp = include_str!("../bindings/cpp/rnm.hpp");
    for function in declarations::functions() {
        let batch = format!("BATCH({})", function.name.trim_start_matches("rnm_marginal_"));
        assert!(cpp.contains(&function.name) || cpp.contains(&batch), "rnm.hpp lacks {}", function.name);
    }
}
