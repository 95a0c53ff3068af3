use super::*;

fn read_text(body: &str) -> Result<Reading> {
    read(&syn::parse_str(&format!("fn update(&mut self) {{ {body} }}")).unwrap())
}

#[test]
fn records_every_name_but_a_loop_index() {
    let body = "for i in 0..2 { self.a[i].next = self.b.val().get_bit(field::BUSY.lsb + i); }
        match self.d.val() { FIRST => {} State::S0 => {} _ => {} }";
    let constants = read_text(body).unwrap().constants.to_string();
    let names: Vec<_> = constants.split('"').skip(1).step_by(2).collect();
    assert_eq!(names, ["FIRST", "State$S0", "field$BUSY$lsb"]);
}

#[test]
fn refuses_what_it_has_no_node_for_and_says_what_to_write() {
    for (body, advice) in [
        ("#[cfg(test)] if true {}", "const HAS_X: bool = cfg!(..)"),
        (
            "match self.a.val() { #[cfg(test)] true => {} _ => {} }",
            "`#[cfg]`",
        ),
        ("let x = 1;", "`Signal<Local, T>`"),
        ("const X: u8 = 1;", "move it outside"),
        ("return;", "only assignments with `=`"),
        ("while true {}", "only assignments with `=`"),
        ("self.a.next += 1;", "only assignments with `=`"),
        ("self.helper();", "only assignments with `=`"),
        ("dff_setup!(self, clock, a);", "a `Reg`"),
        (
            "match self.a.val() { true if self.b.val() => {} _ => {} }",
            "`if` inside the arm",
        ),
        (
            "match self.a.val().index() { 0 | 1 => {} _ => {} }",
            "its own arm",
        ),
        ("match self.a.val().index() { other => {} }", "write `_`"),
        (
            "for I in 0..2 { match self.a.val().index() { I => {} _ => {} } }",
            "write `_`",
        ),
        ("for i in 0..self.a.val().index() {}", "loop up to the most"),
        (
            "for i in 0..self.taps.len() - self.count() {}",
            "loop up to the most",
        ),
        ("for i in (0..4).rev() {}", "`for i in FIRST..END`"),
        ("self.a.next = self.b.next;", "`.val()`"),
        ("self.a.next = self._plain.into();", "`.val()`"),
        (
            "self.a.next = self.b[self.at.val().index()].val();",
            "`if at == i.to_bits()`",
        ),
        ("self.a.next = if true { 1 } else { 0 };", "assign in each"),
        ("self.a.next = Pixel { level: 1 };", "assign each field"),
        ("self.a.next = (LIMIT as u64).into();", "`.to_bits()`"),
        ("self.a.next = -self.b.val();", "`0 - x`"),
        ("self.a.next = 1 << self.b.val();", "`bits::<N>(..)`"),
        ("self.a.next = reversed(self.b.val());", "a block"),
        (
            "self.a.next = bit_cast(self.b.val());",
            "`bit_cast::<TO, FROM>(..)`",
        ),
        (
            "self.a.next = self.b.val().get_bits(2);",
            "`get_bits::<4>(..)`",
        ),
        (
            "self.a.next = self.b.val().max(self.c.val());",
            "cannot follow `max`",
        ),
        ("self.a.next = self.helper();", "cannot follow `helper`"),
        ("self.a.next = 1.5;", "an integer"),
    ] {
        let message = read_text(body).err().expect(body).to_string();
        assert!(message.contains(advice), "{body}: {message}");
    }
}
