//! One cycle of GMRES (Saad and Schultz, 1986).

use nalgebra::DVector;

/// The `x`, from at most `steps` products with `A`, that leaves the least of `residual − A·x`.
/// It stops early once that has a norm of `enough`.
pub fn cycle(
    mut multiply: impl FnMut(&DVector<f64>) -> DVector<f64>,
    residual: DVector<f64>,
    steps: usize,
    enough: f64,
) -> DVector<f64> {
    let mut solution = DVector::zeros(residual.len());
    // The least-squares problem, kept triangular by Givens rotations: its columns and its right side.
    let (mut columns, mut right) = (Vec::<Vec<f64>>::new(), vec![residual.norm()]);
    let mut rotations = Vec::<(f64, f64)>::new();
    let mut basis = Vec::<DVector<f64>>::new();
    let (mut next, mut length) = (residual, right[0]);
    for step in 0..steps {
        if right[step].abs() <= enough || length == 0.0 {
            break;
        }
        basis.push(next / length);
        next = multiply(&basis[step]);
        let remove = |direction: &DVector<f64>| {
            let overlap = next.dot(direction);
            next.axpy(-overlap, direction, 1.0);
            overlap
        };
        let mut column: Vec<f64> = basis.iter().map(remove).collect();
        length = next.norm();
        for (row, &(cos, sin)) in rotations.iter().enumerate() {
            let (upper, lower) = (column[row], column[row + 1]);
            (column[row], column[row + 1]) = (cos * upper + sin * lower, cos * lower - sin * upper);
        }
        let diagonal = libm::hypot(column[step], length);
        if diagonal == 0.0 {
            break;
        }
        let (cos, sin) = (column[step] / diagonal, length / diagonal);
        column[step] = diagonal;
        right.push(-sin * right[step]);
        right[step] *= cos;
        rotations.push((cos, sin));
        columns.push(column);
    }
    for (step, column) in columns.iter().enumerate().rev() {
        let amount = right[step] / column[step];
        solution.axpy(amount, &basis[step], 1.0);
        right.iter_mut().zip(column).for_each(|(value, above)| *value -= amount * above);
    }
    solution
}
