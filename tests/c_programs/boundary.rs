//! Writes a C program that calls each function of the header with one bad argument at a time.
//!
//! The type of a parameter decides what is tried, so a new function is covered as it stands. If it refuses
//! the usual valid arguments, give it others in [`valid`]. A new handle needs a line in `c_tests/boundary.h`.

use super::declarations::{Function, Parameter};

/// These return no status. `c_tests/errors.c` tests them.
const TESTED_BY_HAND: [&str; 4] =
    ["rnm_last_error", "rnm_last_error_detail", "rnm_status_name", "rnm_version"];

/// The last wraps to 8 bytes when multiplied by the size of a double.
const ABSURD_COUNTS: [&str; 3] = ["SIZE_MAX", "SIZE_MAX / 2", "SIZE_MAX / 8 + 2"];

/// A C expression that the parameter accepts. The variables are those of `c_tests/boundary.h`.
fn valid(function: &Function, Parameter { c_type, name }: &Parameter) -> String {
    match (c_type.as_str(), name.as_str()) {
        ("double", "index") => "2.0",
        ("double", "coverage") => "0.25",
        ("double", "time") if function.name == "rnm_surface_scenario" => "0.0",
        ("double", "start") if function.name == "rnm_builder_add_event" => "0.5",
        ("double", _) => "1.0",
        ("int32_t" | "uint64_t", _) => "0",
        ("uint8_t *", _) => "(uint8_t *)outputs",
        ("char *", _) => "(char *)outputs",
        ("const char *", "when") => "\"3M\"",
        ("const char *", "words") => "\"spot\"",
        ("const char *", "option") => "\"spot\"",
        ("const char *", "value") => "\"100\"",
        ("const char *const *", _) => "texts",
        ("const double *", "numbers") => "numbers",
        ("size_t", "columns") => "COLUMNS",
        ("const uint8_t *", _) if function.name == "rnm_reader_read" => "(const uint8_t *)table",
        ("size_t", "size") if function.name == "rnm_reader_read" => "sizeof table - 1",
        ("const uint8_t *", _) => "saved",
        ("const rnm_surface *", _) if function.name.starts_with("rnm_surface_warning") => {
            "surface_with_warnings"
        }
        ("size_t", "size") => "saved_size",
        ("size_t", "capacity") if function.name == "rnm_surface_save" => "sizeof outputs",
        ("size_t", "capacity") => "ROOM",
        // There is room for one handle.
        ("size_t", "count") if function.name == "rnm_builder_fit_ensemble" => "1",
        ("size_t", "members") => "1",
        ("size_t", _) => "2",
        ("const double *", "deltas") => "deltas",
        ("const double *", _) => "inputs",
        ("double *", _) => return format!("outputs[{}]", position(function, name)),
        ("size_t *", _) => "&rows",
        ("int32_t *", _) => "(int32_t *)outputs",
        _ => match handle(c_type) {
            Some(handle) if c_type.ends_with("**") => return format!("&made.{handle}"),
            Some(handle) => return format!("given.{handle}"),
            None => panic!("{}: no valid value is known for `{c_type} {name}`", function.name),
        },
    }
    .to_owned()
}

fn position(function: &Function, name: &str) -> usize {
    function.parameters.iter().position(|parameter| parameter.name == name).unwrap()
}

/// `surface` for any pointer to `rnm_surface`.
fn handle(c_type: &str) -> Option<&str> {
    c_type.trim_start_matches("const ").strip_prefix("rnm_")?.split(' ').next()
}

/// Values to try in place of the valid one, each with the macro of `c_tests/boundary.h` that judges the call.
fn trials(function: &Function, parameter: &Parameter) -> Vec<(String, &'static str)> {
    let all = |values: &[&str], verdict| values.iter().map(|&value| (value.to_owned(), verdict)).collect();
    let mut trials: Vec<Vec<_>> = match parameter.c_type.as_str() {
        "double" => vec![
            all(&["NAN"], "INVALID"),
            all(&["INFINITY", "-INFINITY", "0.0", "-1.0", "5e-324", "DBL_MAX"], "ANSWERED"),
        ],
        "int32_t" => vec![all(&["-1", "1000", "INT32_MIN", "INT32_MAX"], "INVALID")],
        "uint64_t" => vec![all(&["UINT64_MAX"], "ACCEPTED")],
        "size_t" if parameter.name == "row" => vec![all(&ABSURD_COUNTS, "INVALID"), all(&["0"], "ACCEPTED")],
        "size_t" => vec![all(&ABSURD_COUNTS, "TOO_MANY"), all(&["0"], "ANSWERED")],
        "const char *" if parameter.name == "words" => {
            vec![all(&["\"\\xff\"", "\"nonsense\""], "INVALID"), all(&["\"\""], "ACCEPTED")]
        }
        "const char *" => vec![all(&["\"\"", "\"\\xff\"", "\"nonsense\""], "INVALID")],
        "const double *" if parameter.name == "numbers" => {
            vec![all(&["blank_numbers"], "INVALID"), all(&["extreme_numbers"], "ANSWERED")]
        }
        // NaN marks a missing quote.
        "const double *" if ["bids", "asks"].contains(&parameter.name.as_str()) => {
            vec![all(&["nans"], "ACCEPTED"), all(&["extremes"], "ANSWERED")]
        }
        "const double *" => vec![all(&["nans"], "NAN_SHOWN"), all(&["extremes"], "ANSWERED")],
        _ => vec![],
    };
    if parameter.c_type.ends_with("uint8_t *") || parameter.c_type.ends_with("char *") {
        // Bytes have no alignment to get wrong.
        trials.push(all(&["NULL"], "IS_NULL"));
    } else if parameter.c_type.ends_with('*') {
        let shifted = format!("misaligned({})", valid(function, parameter));
        trials.extend([all(&["NULL"], "IS_NULL"), all(&[&shifted], "INVALID")]);
    }
    if ["const double *", "double *", "size_t *"].contains(&parameter.c_type.as_str())
        && takes_count(function)
    {
        // One double into each array that the function writes, or onto its single number.
        let step = usize::from(function.name != "rnm_marginal_payoff");
        let written =
            function.parameters.iter().filter(|p| p.c_type == "double *" && p.name != parameter.name);
        trials.push(
            written.map(|p| (format!("(void *)({} + {step})", valid(function, p)), "OVERLAPS")).collect(),
        );
    }
    trials.concat()
}

fn takes_count(function: &Function) -> bool {
    function.parameters.iter().any(|parameter| parameter.c_type == "size_t")
}

/// The statements that test one function.
fn statements(function: &Function) -> Vec<String> {
    let Function { result, name, parameters } = function;
    if name.ends_with("_free") {
        return vec![format!("{name}(NULL);")];
    }
    assert_eq!(result, "rnm_status", "{name} needs a test by hand");
    let call = |changed: &dyn Fn(&Parameter) -> Option<String>| {
        let arguments: Vec<_> =
            parameters.iter().map(|p| changed(p).unwrap_or_else(|| valid(function, p))).collect();
        format!("{name}({})", arguments.join(", "))
    };
    let mut statements = vec![format!("ACCEPTED({}, \"\");", call(&|_| None))];
    let made = parameters.iter().find(|p| p.c_type.ends_with("**"));
    for parameter in parameters {
        for (value, verdict) in trials(function, parameter) {
            let call = call(&|p| (p.name == parameter.name).then(|| value.clone()));
            // A stale output handle, which a failure must clear and a success replace.
            // An array of handles is left alone if its count is 0 or absurd.
            let is_sized = name == "rnm_builder_fit_ensemble" && parameter.name == "count";
            let stale = made.filter(|p| p.name != parameter.name && !is_sized).map(|p| valid(function, p));
            statements.extend(stale.map(|out| format!("*{out} = misaligned(inputs);")));
            statements.push(format!("{verdict}({call}, \"{}\");", parameter.name));
        }
    }
    if takes_count(function) {
        let empty = |p: &Parameter| match p.c_type.as_str() {
            "size_t" => Some("0".to_owned()),
            "const double *" | "double *" | "char *" => Some("NULL".to_owned()),
            _ => None,
        };
        statements.push(format!("ANSWERED({}, \"\");", call(&empty)));
    }
    statements
}

pub fn program(functions: &[Function]) -> String {
    let (mut tests, mut calls) = (String::new(), String::new());
    for function in functions.iter().filter(|function| !TESTED_BY_HAND.contains(&function.name.as_str())) {
        let (name, body) = (&function.name, statements(function).join("\n    "));
        tests += &format!("static void test_{name}(void) {{\n    {body}\n}}\n\n");
        calls += &format!("    run(test_{name});\n");
    }
    format!("#include \"boundary.h\"\n\n{tests}int main(void) {{\n{calls}    return EXIT_SUCCESS;\n}}\n")
}
