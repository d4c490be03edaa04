use crate::close;
use slingen::la;

#[test]
fn every_kind_of_loop() {
    let mut x = [0.0; 4];
    la! {
        Vec x(n);
        for i in 0..n { x(i) += 1; }
        for i in 1..=2 { x(i) += 10; }
        for i in (0..n).step_by(2).rev() { x(i) += 100; }
        for (i = 1; i < n; i += 2) { x(i) += 1000; }
        for (i = 0; i <= 0; i++) { x(2*i + 3) += 10000; }
    }
    close(x, [101.0, 1011.0, 111.0, 11001.0]);
}

#[test]
fn every_kind_of_slice() {
    const LAST: usize = 2;
    let (mut A, k) = ([[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]], 1usize);
    let (element, column, row, block, t) = la! {
        Vec t(3) <Tmp>;
        A(0,:) = 2*A(0,:);
        t(1:) = A(:,0);
        (A(k,LAST), A(:,k), A(1,0:2), A(0:2,1:3), t)
    };
    close(element, 6.0);
    close(column, [4.0, 5.0]);
    close(row, [[4.0, 5.0]]);
    close(block, [[4.0, 6.0], [5.0, 6.0]]);
    close(t, [0.0, 2.0, 4.0]);
}

#[test]
fn forward_substitution() {
    let (L, b, mut x) = ([[2.0, 0.0], [1.0, 4.0]], [2.0, 9.0], [0.0; 2]);
    la! {
        Vec b(n); Vec x(n) <Out>;
        for i in 0..n {
            x(i) = (b(i) - L(i,0:i)*x(0:i))/L(i,i);
        }
    }
    close(x, [1.0, 2.0]);
}

#[test]
#[should_panic]
fn a_slice_out_of_range_panics() {
    let (x, k) = ([1.0, 2.0], std::hint::black_box(2usize));
    let _: f64 = la! { Vec x; x(k) };
}
