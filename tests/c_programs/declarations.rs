//! Parses the function declarations of `include/rnm.h`.

/// A name with its C type, such as `strikes` and `const double *`.
pub struct Parameter {
    pub c_type: String,
    pub name: String,
}

pub struct Function {
    pub result: String,
    pub name: String,
    pub parameters: Vec<Parameter>,
}

/// Relies on the generator's layout: a declaration starts in the first column.
pub fn functions() -> Vec<Function> {
    let header = include_str!("../../include/rnm.h");
    let declarations = header.split("\n\n").filter_map(|block| {
        let code = block.rsplit("*/").next()?.trim().strip_suffix(");")?;
        code.split_once('(')
    });
    let function = |(head, list): (&str, &str)| {
        let Parameter { c_type: result, name } = parameter(head);
        Function {
            result,
            name,
            parameters: list.split(',').filter(|&p| p != "void").map(parameter).collect(),
        }
    };
    declarations.map(function).collect()
}

fn parameter(text: &str) -> Parameter {
    let (c_type, name) = text.split_at(text.rfind([' ', '*']).unwrap() + 1);
    Parameter { c_type: c_type.trim().to_owned(), name: name.to_owned() }
}
