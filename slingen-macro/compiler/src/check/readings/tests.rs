//! Tests of the search for readings.

use super::*;
use crate::check::{Binding, Kind};
use crate::{Options, lower, syntax};

/// A Kalman filter without a capital letter.
const LOWER_CASE: &str = "x = f*x + b*u; p = f*p*f^T + q; let y = z - h*x; let s = h*p*h^T + r; \
    let k = p*h^T*s^-1; x += k*y; p = (I - k*h)*p;";

/// Thirty statements, with thirteen names that suggest the wrong kind.
const LONG: &str = "let a = R*(am - ab) + GRAVITY; let f = -k*(p - p0) - c*v; a += f/m; p += v*dt + 0.5*a*dt^2; \
    v += a*dt; let w = omega - wb; R += R*skew(w)*dt; let e = norm(w)*dt; ab -= c*ab*dt; wb -= c*wb*dt; \
    let F = I + dt*A; x = F*x + dt*B*u; P = F*P*F^T + Q*dt; P += q*I; let y = z - H*x; let S = H*P*H^T + r*I; \
    let K = P*H^T*S^-1; let d = x - mu; x += K*y; P -= K*H*P; P = (P + P^T)/2; energy = 0.5*m*v^T*v; \
    let g = d^T*P*d; cost += g*dt; u = -k*G*d; effort += dt*u^T*u; travel += e; z = H*x; mean += dt*(x - mean); \
    C += dt*(d*d^T - C);";

fn offered(text: &str) -> Vec<(Program, Bindings)> {
    let found = readings(&syntax::parse_text("program", text, ".".as_ref()));
    found.unwrap_or_else(|errors| panic!("{text}: {errors:?}")).offered
}

/// A reading as its changed names, and then the arms of each ambiguous product.
fn described((_, bindings): &(Program, Bindings)) -> String {
    let declared = |name: &String, kind: Kind| format!("{} {name}", kind.keyword());
    let is_changed = |binding: &&Binding| binding.kind != binding.guess && binding.arms.is_empty();
    let mut parts =
        Vec::from_iter(bindings.places.iter().filter(is_changed).map(|it| declared(&it.place.text, it.kind)));
    for choice in &bindings.choices {
        let arm = |kinds: &Vec<(String, Kind)>| Vec::from_iter(kinds.iter().map(|it| declared(&it.0, it.1))).join(" ");
        parts.push(format!("({})", Vec::from_iter(choice.arms.iter().map(arm)).join(" | ")));
    }
    parts.join(", ")
}

#[track_caller]
fn assert_readings(text: &str, expected: &[&str]) {
    let offered = offered(text);
    assert_eq!(Vec::from_iter(offered.iter().map(described)), expected, "{text}");
    for (program, bindings) in &offered {
        // The verifier does not see that two inequalities make the sizes of an arm equal.
        lower(program, &Options { verify: bindings.choices.is_empty(), ..Options::default() })
            .unwrap_or_else(|errors| panic!("{text}: {errors:?}"));
    }
}

#[test]
fn a_first_guess_without_a_fault_is_the_only_reading() {
    assert_readings("x = A*x + B*u; alpha = x^T*x;", &[""]);
    assert_readings("Mat B(n, 1); x += B;", &[""]);
}

#[test]
fn other_uses_settle_a_name() {
    assert_readings("p += v*dt + 0.5*a*dt^2;", &["Sca dt", "Mat p, Mat v, Sca dt, Mat a"]);
    assert_readings("H += g - v;", &["Vec H", "Mat g, Mat v", ""]);
    assert_readings("x - mu", &["Vec mu", "Sca x", "Mat x, Mat mu"]);
    assert_readings("if dt > 0 { x = x/dt; }", &["Sca dt"]);
    assert_readings("fn scaled(A, s) { A/s } B = scaled(A, m);", &["Sca m"]);
}

#[test]
fn a_first_guess_that_needs_a_size_of_1_comes_last() {
    assert_readings("P = F*P*F^T + Q*dt;", &["Sca dt", "Mat dt", ""]);
    assert_readings("P += dt*I; S = R*dt;", &["Sca dt", ""]);
}

#[test]
fn ambiguous_products_share_a_kernel() {
    let [(_, bindings)] =
        &offered("a = b*c; d = e*f; g = h*i; j = k*l; m = n*o; p = q*r; s = t*u; v = w*x; y = z*b0;")[..]
    else {
        panic!("there are several kernels");
    };
    assert_eq!(Vec::from_iter(bindings.choices.iter().map(|choice| choice.arms.len())), [3; 9]);

    let matrices = "Mat f, Mat p, Mat q, Mat h, Mat r, (Sca b Vec u | Vec b Sca u | Mat b Vec u)";
    assert_readings(LOWER_CASE, &[matrices]);
}

#[test]
fn a_reading_that_a_coercion_serves_has_no_kernel() {
    let text = "let a = x - mu; let b = y - nu; let c = z - xi; let d = w - pi; alpha = a^T*a + b^T*b + c^T*c + d^T*d;";
    assert_readings(text, &["Vec mu, Vec nu, Vec xi, Vec pi"]);
}

#[test]
fn a_product_in_an_equation_has_a_kernel_for_each_reading() {
    let offered = offered("let x; (a*b + A)*x = c;");
    assert!(offered.len() > 1 && offered.iter().all(|(_, bindings)| bindings.choices.is_empty()));
}

#[test]
fn a_long_program_has_one_kernel() {
    let names =
        "Vec GRAVITY, Sca m, Sca dt, Vec omega, Sca q, Sca r, Vec mu, Sca energy, Sca cost, Sca effort, Sca travel";
    let products = "(Sca k | Mat k), (Sca c | Mat c), (Sca c | Mat c), (Sca c | Mat c), (Sca k | Mat k)";
    assert_readings(LONG, &[&format!("{names}, {products}")]);
}

#[test]
fn a_tool_gets_the_likeliest_reading() {
    let reading = likeliest(&syntax::parse_text("program", "x += dt*v; v += dt*a;", ".".as_ref())).unwrap();
    assert_eq!(described(&reading), "Sca dt");
}

#[test]
fn no_declaration_is_offered_where_none_would_do() {
    let errors = readings(&syntax::parse_text("program", "Vec x, y; z = c*x*y;", ".".as_ref())).unwrap_err();
    let [error] = &errors[..] else { panic!("{errors:?}") };
    assert!(error.message.contains("no product") && !error.message.contains("declare"), "{error}");
}
