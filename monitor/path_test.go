package monitor

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"availmon/internal/dev/testkit"
	"availmon/internal/wire"
)

const smallRing = `
links: [{id: a, directions: [f]}, {id: b, directions: [f]}, {id: c, directions: [f]}]
paths:
  - {id: ring, route: {protected: [a, {series: [b, c]}]}}
  - {id: line, route: {series: [c, {protected: [a, b]}]}}`

// A path's evidence is lengthened in place while its links are calm, and else derived again.
func TestALivePathHasTheEvidenceOfAFreshRead(t *testing.T) {
	rng := rand.New(rand.NewPCG(31, 2))
	for range 10 {
		b := newBench(t, smallRing)
		heads := map[string]int64{"a": b.now, "b": b.now, "c": b.now}
		b.now += 3000
		for range 400 {
			for range 1 + rng.IntN(4) {
				link := string(rune('a' + rng.IntN(3)))
				run := wire.Run{Link: link, Direction: "f", Start: heads[link], Seconds: 1 + rng.Int64N(4)}
				switch rng.IntN(60) {
				case 0:
					run.Start += rng.Int64N(20)
				case 1, 2:
					run.SES = true
					run.Seconds = 1 + rng.Int64N(14)
				}
				heads[link] = run.Start + run.Seconds
				b.send(run)
			}
			for _, id := range []string{"ring", "line"} {
				status := b.Status(id, b.now)
				fresh, err := b.Read(id, b.now, b.today.Live())
				testkit.Must(t, err)
				counts := fresh.Count(0, b.today.Span())
				got := fmt.Sprint(*b.entries[id].live.Directions[0], status.Scopes[0].Current.Suspect)
				if want := fmt.Sprint(*fresh.Directions[0], counts.Suspect); got != want {
					t.Fatalf("%s:\ngot  %s\nwant %s", id, got, want)
				}
			}
		}
	}
}

func TestACalmSecondDoesNotDeriveAPathAgain(t *testing.T) {
	b := newBench(t, smallRing)
	report := func() {
		b.send(second("a", "f", b.now), second("b", "f", b.now), second("c", "f", b.now))
		b.now++
	}
	report()
	b.Status("ring", b.now)
	derived := b.entries["ring"].live.Directions[0]
	report()
	if seen := b.Status("ring", b.now).Scopes[0].LastSeen; seen != b.now || b.entries["ring"].live.Directions[0] != derived {
		t.Errorf("the path was last seen %d s ago, or was derived again", b.now-seen)
	}
}
