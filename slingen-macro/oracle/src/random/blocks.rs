//! Block literals, and what is computed from them.

use super::shape::{Class, SCALAR, Shape, Side, square};
use super::writer::Writer;
use slingen_compiler::math::Half;

/// The sides of the blocks along one axis. `None` is that of a scalar.
type Parts = [Option<Side>];

/// Writes the block at a position, in a shape, or else leaves it zero.
type BlockWriter<'a, W> = dyn FnMut(&mut W, [usize; 2], &Shape) -> Option<String> + 'a;

impl Writer<'_> {
    /// Two or three whole sides, which a declaration has named.
    fn parts(&mut self) -> Vec<Option<Side>> {
        let (count, same) = (2 + self.tape.below(2), self.whole_side());
        (0..count)
            .map(|_| {
                [Some(same.clone()), Some(same.clone()), Some(self.whole_side()), None][self.tape.below(4)].clone()
            })
            .collect()
    }

    fn whole_side(&mut self) -> Side {
        let side = Side::whole(self.tape.below(self.sizes.len()));
        self.operand(&[Some(side.clone()), None], Class::Any, false);
        side
    }

    fn len(&self, side: &Option<Side>) -> &str {
        side.as_ref().map_or("1", |side| &self.sizes[side.size].text)
    }

    /// An expression of a whole `shape` with rows, which goes through blocks.
    pub(super) fn through_blocks(&mut self, shape: &Shape, depth: usize) -> String {
        let (rows, columns) = (self.parts(), self.parts());
        let middle = self.parted([&rows, &columns], depth);
        self.projected(&middle, [&rows, &columns], shape)
    }

    fn projected(&mut self, middle: &str, [rows, columns]: [&Parts; 2], shape: &Shape) -> String {
        shape.iter().flatten().for_each(|side| _ = self.operand(&[Some(side.clone()), None], Class::Any, false));
        format!("({}*{middle}*{})", self.literal([&shape[..1], rows], 0), self.literal([columns, &shape[1..]], 0))
    }

    /// A matrix with these parts, which can stand as a factor.
    fn parted(&mut self, parts @ [rows, columns]: [&Parts; 2], depth: usize) -> String {
        let own = |writer: &mut Self| writer.parted(parts, depth - 1);
        match if depth == 0 { 0 } else { self.tape.below(14) } {
            0..3 => self.literal(parts, depth.min(1)),
            3 => format!("({} {} {})", own(self), self.tape.pick(&["+", "-"]), own(self)),
            4 => format!("({})^T", self.parted([columns, rows], depth - 1)),
            5 => format!("({}*{})", self.any(&SCALAR, 0), own(self)),
            6 => format!("({}/{})", own(self), self.positive(0)),
            // Dense, and with no partition but that of its size.
            7 => format!("abs({})", own(self)),
            8 => format!("{}{}*{}", self.regular(rows), self.tape.pick(&["^-1", "^-T"]), own(self)),
            9 => format!("{}*{}{}", own(self), self.regular(columns), self.tape.pick(&["^-1", "^-T"])),
            10 if rows == columns => format!("({} + {}*I)", own(self), self.any(&SCALAR, 0)),
            11 if rows == columns => format!("{}^-1", self.regular(rows)),
            12 if rows == columns => {
                let inner = self.parts();
                let (outer, middle) = (self.parted([rows, &inner], depth - 1), self.literal([&inner, &inner], 0));
                let middle =
                    if self.tape.chance(50) { format!("abs({middle} + {middle}^T)") } else { self.definite(&inner) };
                format!("({outer}*{middle}*({outer})^T + {})", self.definite(rows))
            }
            _ => {
                let inner = self.parts();
                format!("{}*{}", self.parted([rows, &inner], depth - 1), self.parted([&inner, columns], depth - 1))
            }
        }
    }

    fn literal(&mut self, parts @ [rows, columns]: [&Parts; 2], depth: usize) -> String {
        // Now and then two rows of blocks are one block, so that partitions which differ meet.
        if rows.len() == 3 && self.tape.chance(15) {
            return format!(
                "[{}; {}]",
                self.literal([&rows[..2], columns], depth),
                self.literal([&rows[2..], columns], depth)
            );
        }
        self.literal_of(parts, &mut |writer, _, shape| match writer.tape.below(6) {
            0 | 1 => None,
            2 | 3 if shape[0] == shape[1] => {
                let identity =
                    if shape[0].is_none() { "1".to_owned() } else { format!("eye({})", writer.len(&shape[0])) };
                Some(format!(
                    "{}{identity}",
                    [String::new(), "-".to_owned(), writer.any(&SCALAR, 0) + "*"][writer.tape.below(3)]
                ))
            }
            _ => Some(writer.any(shape, depth)),
        })
    }

    /// The literal of what `block` gives for each position and shape, with zeros for nothing.
    fn literal_of(&mut self, [rows, columns]: [&Parts; 2], block: &mut BlockWriter<'_, Self>) -> String {
        let mut row = |i: usize| {
            Vec::from_iter((0..columns.len()).map(|j| block(self, [i, j], &[rows[i].clone(), columns[j].clone()])))
        };
        let blocks = Vec::from_iter((0..rows.len()).map(&mut row));
        let is_sized = |block: &Option<String>| block.as_ref().is_some_and(|text| text != "0.0");
        let text = |i: usize, j: usize| match &blocks[i][j] {
            block @ Some(text) if is_sized(block) => text.clone(),
            _ if blocks[i].iter().any(is_sized) && blocks.iter().any(|row| is_sized(&row[j])) => "0".to_owned(),
            _ if columns == [None] => format!("zeros({})", self.len(&rows[i])),
            _ => format!("zeros({}, {})", self.len(&rows[i]), self.len(&columns[j])),
        };
        let lines = (0..rows.len()).map(|i| Vec::from_iter((0..columns.len()).map(|j| text(i, j))).join(", "));
        format!("[{}]", Vec::from_iter(lines).join("; "))
    }

    /// A block of `class` for the diagonal.
    fn on_diagonal(&mut self, side: &Option<Side>, class: Class) -> String {
        match side {
            None => format!("({})", self.positive(0)),
            Some(_) if self.tape.chance(30) => format!("{}eye({})", self.tape.pick(&["", "2*"]), self.len(side)),
            Some(side) => self.expression(&square(side), class, 1),
        }
    }

    fn definite(&mut self, parts: &Parts) -> String {
        format!(
            "blkdiag({})",
            Vec::from_iter(parts.iter().map(|side| self.on_diagonal(side, Class::Definite))).join(", ")
        )
    }

    /// A block triangular matrix that is well conditioned.
    fn regular(&mut self, parts: &Parts) -> String {
        let Some(half) = self.tape.pick(&[None, Some(Half::Lower), Some(Half::Upper)]) else {
            return self.definite(parts);
        };
        self.literal_of([parts, parts], &mut |writer, [row, column], shape| match row == column {
            true => Some(writer.on_diagonal(&shape[0], Class::Regular)),
            false => (half.contains(row, column) && writer.tape.chance(70)).then(|| writer.any(shape, 0)),
        })
    }

    /// A scalar that `kron`, `skew`, `cross` or a determinant by blocks gives.
    pub(super) fn scalar_of_blocks(&mut self, depth: usize) -> String {
        let (parts, three, two) = (self.parts(), [None, None, None], [None, None]);
        let vector = |writer: &mut Self| writer.literal([&three, &[None]], depth);
        match self.tape.below(5) {
            0 => format!("{}({})", self.tape.pick(&["det", "logdet"]), self.regular(&parts)),
            1 => format!("dot({}, cross({}, {}))", vector(self), vector(self), vector(self)),
            2 => format!(
                "({}^T*skew({})*{}*{})",
                vector(self),
                vector(self),
                self.literal([&three, &three], 0),
                vector(self)
            ),
            choice => {
                let side = Some(self.whole_side());
                let (small, large) = (self.literal([&two, &two], 0), self.any(&[side.clone(), side.clone()], depth));
                let product =
                    if choice == 3 { format!("kron({small}, {large})") } else { format!("kron({large}, {small})") };
                let mut probe = || format!("abs({})", self.literal([&[side.clone(), side.clone()], &[None]], 0));
                format!("({}^T*{product}*{})", probe(), probe())
            }
        }
    }

    /// Statements that name a block matrix, assign to a literal, or solve for one.
    pub(super) fn block_statement(&mut self) -> String {
        let (rows, columns, depth) = (self.parts(), self.parts(), self.style.depth);
        let fresh = |writer: &mut Self, shape: &Shape| {
            let operand = writer.declare(shape, Class::Any, None);
            writer.operands.insert(0, operand.clone());
            operand.name
        };
        let stacked = |writer: &mut Self| {
            format!("[{}]", Vec::from_iter(rows.iter().map(|side| fresh(writer, &[side.clone(), None]))).join("; "))
        };
        match self.tape.below(4) {
            0 => {
                let value =
                    format!("{}*{}", self.parted([&rows, &columns], depth), self.literal([&columns, &[None]], 1));
                format!("{} {} {value};", stacked(self), self.tape.pick(&["=", "+=", "-="]))
            }
            1 => {
                let (coefficient, right) = (self.regular(&rows), self.literal([&rows, &[None]], 1));
                format!("{coefficient}*{} = {right};", stacked(self))
            }
            choice => {
                let (value, name) =
                    (self.parted([&rows, &columns], depth), self.name(&[rows[0].clone(), Some(Side::whole(0))]));
                // What the blocks have read may change before they are used.
                let between = self.assignment();
                let shape = [Some(self.whole_side()), Some(self.whole_side())];
                let (shape, used) = match (choice, &rows[1], &columns[0]) {
                    (2, Some(_), Some(_)) => {
                        let [top, height, width] = [&rows[0], &rows[1], &columns[0]].map(|side| self.len(side));
                        ([rows[1].clone(), columns[0].clone()], format!("{name}({top}:{top}+{height}, 0:{width})"))
                    }
                    _ => (shape.clone(), self.projected(&name, [&rows, &columns], &shape)),
                };
                format!("let {name} = {value}; {between} {} = {used};", fresh(self, &shape))
            }
        }
    }
}
