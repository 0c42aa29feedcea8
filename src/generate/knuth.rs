//! Knuth's subtractive generator, as in the Stanford GraphBase. The `rudy` program draws from it,
//! so the published graphs can be made again from their seeds.

const MASK: u32 = (1 << 31) - 1;

pub(super) struct Subtractive {
    /// Entries 1 to 55 are the state.
    state: [u32; 56],
    /// Draws go down from here to entry 1.
    next: usize,
}

fn minus(a: u32, b: u32) -> u32 {
    a.wrapping_sub(b) & MASK
}

impl Subtractive {
    pub fn new(seed: i64) -> Self {
        let mut rotating = seed as u32 & MASK;
        let mut generator = Self { state: [0; 56], next: 54 };
        generator.state[55] = rotating;
        let (mut previous, mut value) = (rotating, 1);
        for index in (1..55).map(|k| 21 * k % 55) {
            generator.state[index] = value;
            rotating = rotating >> 1 | (rotating & 1) << 30;
            (previous, value) = (value, minus(minus(previous, value), rotating));
        }
        (0..5).for_each(|_| generator.refill());
        generator
    }

    fn refill(&mut self) {
        for index in 1..=55 {
            let partner = if index <= 24 { index + 31 } else { index - 24 };
            self.state[index] = minus(self.state[index], self.state[partner]);
        }
    }

    fn draw(&mut self) -> u32 {
        if self.next == 0 {
            self.refill();
            self.next = 55;
        }
        self.next -= 1;
        self.state[self.next + 1]
    }

    /// Uniform below `bound`, which is from 1 to 2³¹.
    pub fn below(&mut self, bound: u32) -> u32 {
        let fair = (1 << 31) - (1 << 31) % bound;
        loop {
            let value = self.draw();
            if value < fair {
                return value % bound;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matches_the_published_stream() {
        assert_eq!(Subtractive::new(-314_159).draw(), 119_318_998);
        let mut generator = Subtractive::new(6000);
        assert_eq!([(); 3].map(|()| generator.draw()), [797_922_469, 895_636_601, 1_708_266_930]);
    }
}
