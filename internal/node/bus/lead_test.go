package bus

import "testing"

func TestTheReaderIsHeldOnlyAtWhatAnImportHasNotReleased(t *testing.T) {
	b := &Bus{}
	expect := func(when string, position uint64, want bool) {
		t.Helper()
		if got := b.lead.holds(position); got != want {
			t.Errorf("%s, at %d: held is %t", when, position, got)
		}
	}
	expect("with no import", 0, false)
	embedded := &Publisher{bus: b, Ahead: blockBytes}
	embedded.Lead(0)
	expect("as an import begins", 0, true)
	embedded.Lead(7)
	expect("before the last that is released", 6, false)
	expect("once it has that", 7, true)
	embedded.EndLead()
	expect("after the import", 7, false)
	external := &Publisher{bus: b}
	external.Lead(0)
	expect("with a server elsewhere", 7, false)
}
