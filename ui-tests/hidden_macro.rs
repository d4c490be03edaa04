fn main() {
    let _: f64 = slingen::__private::program!(la ::slingen; 1 + 2);
}
