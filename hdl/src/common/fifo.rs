use crate::prelude::*;

/// A queue in RAM that takes a word on any clock and gives one on every second clock.
///
/// It has no full flag: the writer watches `level`, which must stay below the RAM's size.
#[derive(Default, LogicBlock, Module)]
#[module(variant = format!("{}x{}", 1 << A, T::BITS))]
pub struct Fifo<T: Value, const A: usize> {
    /// Empties the queue.
    pub clear: Signal<In, bool>,
    /// Appends `tail`.
    pub push: Signal<In, bool>,
    /// The word to append.
    pub tail: Signal<In, T>,
    /// The oldest word.
    pub head: OutReg<T>,
    /// The head is offered, and stays as it is until `head_ready`.
    pub head_valid: OutReg<bool>,
    /// Takes the head.
    pub head_ready: Signal<In, bool>,
    /// The words behind the head, a clock late.
    pub level: OutReg<Bits<A>>,

    write_address: Reg<Bits<A>>,
    read_address: Reg<Bits<A>>,
    /// The RAM's output is the next word.
    stocked: Reg<bool>,
    ram: Ram<T, A>,
    has_just_pushed: Ghost<bool>,
}

#[gateware]
impl<T: Value, const A: usize> Logic for Fifo<T, A> {
    #[hdl_gen]
    fn update(&mut self) {
        self.ram.write_enable.next = self.push.val();
        self.ram.write_address.next = self.write_address.val();
        self.ram.write_data.next = self.tail.val();
        self.ram.read_address.next = self.read_address.val();

        self.level.next = self.write_address.val() - self.read_address.val();
        self.stocked.next = self.write_address.val() != self.read_address.val();
        if self.push.val() {
            self.write_address.next = self.write_address.val() + 1;
        }
        comment!("The clock in which the head is valid gives the RAM time to show the next word.");
        if self.head_valid.val() {
            self.head_valid.next = !self.head_ready.val();
        } else if self.stocked.val() {
            self.head.next = self.ram.read_data.val();
            self.head_valid.next = true;
            self.read_address.next = self.read_address.val() + 1;
        }
        self.has_just_pushed.next = self.push.val();
        invariant!(
            the_level_lags_by_one_push,
            self.write_address.val() - self.read_address.val() <= self.level.val()
                || (self.has_just_pushed.val()
                    && self.write_address.val() - self.read_address.val() == self.level.val() + 1)
        );
        if self.clear.val() {
            self.write_address.next = 0.into();
            self.read_address.next = 0.into();
            self.stocked.next = false;
            self.head_valid.next = false;
        } else {
            assumption!(
                never_overflows,
                !self.push.val() || self.write_address.val() + 1 != self.read_address.val()
            );
            invariant!(
                never_underflows,
                self.head_valid.val()
                    || !self.stocked.val()
                    || self.write_address.val() != self.read_address.val()
            );
        }
    }
}
