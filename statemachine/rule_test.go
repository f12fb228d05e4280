package statemachine_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"availmon/internal/dev/reference"
	sm "availmon/statemachine"
)

func run(start, length int, ses bool) sm.Evidence {
	e := sm.Evidence{Observed: sm.Spans{{Start: int64(start), End: int64(start + length)}}}
	if ses {
		e.SES = e.Observed
	}
	return e
}

func evidence(seconds reference.Seconds) (e sm.Evidence) {
	seconds.Runs(len(seconds), func(start, length int, ses bool) { e = e.Union(run(start, length, ses)) })
	return e
}

// draw writes a set as a line under the evidence.
func draw(set sm.Spans, size int) string {
	line := make([]byte, size)
	for i := range line {
		line[i] = '_'
		if set.Contains(int64(i)) {
			line[i] = 'U'
		}
	}
	return string(line)
}

func TestTenSecondRule(t *testing.T) {
	for name, scenario := range map[string][2]string{
		"G.827 Figure 1: a short clean run does not end the outage": {
			"..###..##########..#......##..........#..",
			"_______UUUUUUUUUUUUUUUUUUUUU_____________"},
		"4.1.1: nine SES are no outage": {
			".#########..........",
			"____________________"},
		"4.1.1: exactly ten are one, and exactly ten clean end it": {
			"##########..........##########",
			"UUUUUUUUUU__________UUUUUUUUUU"},
		"4.1.1: nine clean seconds keep the state": {
			"##########.........#..........",
			"UUUUUUUUUUUUUUUUUUUU__________"},
		"a run that is still short keeps the state": {
			"##########.........",
			"UUUUUUUUUUUUUUUUUUU"},
		"an unknown second breaks a run of SES": {
			"#####?#####..........",
			"_____________________"},
		"an unknown second breaks a clean run": {
			"##########.....?.....?..........",
			"UUUUUUUUUUUUUUUUUUUUUU__________"},
		"an outage stays one across a gap": {
			"##########????????????##########..........",
			"UUUUUUUUUUUUUUUUUUUUUUUUUUUUUUUU__________"},
	} {
		if got := draw(evidence([]byte(scenario[0])).Outages(), len(scenario[0])); got != scenario[1] {
			t.Errorf("%s:\n     %s\n got %s\nwant %s", name, scenario[0], got, scenario[1])
		}
	}
}

func TestG827Figure2BidirectionalIsTheUnion(t *testing.T) {
	forward := evidence([]byte("..############..............................##########....................")).Outages()
	reverse := evidence([]byte("........############..........##########..............##########..........")).Outages()
	want := sm.Spans{{Start: 2, End: 20}, {Start: 30, End: 40}, {Start: 44, End: 64}} // overlapping, alone, touching
	if got := forward.Union(reverse); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func naiveOutages(seconds reference.Seconds) (outages sm.Spans) {
	for i, down := range seconds.Down() {
		if down {
			end := int64(i + 1)
			if i == len(seconds)-1 {
				end = sm.Open
			}
			outages = outages.Union(sm.Spans{{Start: int64(i), End: end}})
		}
	}
	return outages
}

func same(a, b sm.Evidence) bool {
	return slices.Equal(a.Observed, b.Observed) && slices.Equal(a.SES, b.SES)
}

// Each step adds or removes a piece, and must leave what the per-second machine gives.
func TestDirectionEqualsNaiveInAnyOrder(t *testing.T) {
	for seed := range uint64(150) {
		rng := rand.New(rand.NewPCG(seed, 1))
		truth := reference.Rough(rng, 100+rng.IntN(600))
		var pieces [][3]int
		truth.Runs(1+rng.IntN(12), func(start, length int, ses bool) {
			pieces = append(pieces, [3]int{start, length, 0})
			if ses {
				pieces[len(pieces)-1][2] = 1
			}
		})
		for range len(pieces) / 4 { // repeats, some of them contradicting
			piece := pieces[rng.IntN(len(pieces))]
			pieces = append(pieces, [3]int{piece[0], piece[1], rng.IntN(2)})
		}
		if seed%3 > 0 {
			rng.Shuffle(len(pieces), func(i, j int) { pieces[i], pieces[j] = pieces[j], pieces[i] })
		}
		var d sm.Direction
		known := reference.Seconds(slices.Repeat([]byte{reference.Unknown}, len(truth)))
		for _, piece := range pieces {
			before := sm.Direction{Evidence: d.Evidence.Union(sm.Evidence{}), Outages: slices.Clone(d.Outages)}
			change := step(t, &d, known, piece, rng.IntN(25) == 0)
			if !same(d.Evidence, evidence(known)) || !slices.Equal(d.Outages, naiveOutages(known)) || !slices.Equal(d.Outages, d.Evidence.Outages()) {
				t.Fatalf("seed %d, after %v:\n%s\n%s", seed, piece, known, draw(d.Outages, len(known)))
			}
			outside := func(set sm.Spans, span sm.Span) sm.Spans { return set.Subtract(sm.Normalize([]sm.Span{span})) }
			if !slices.Equal(outside(before.Outages, change.Outages), outside(d.Outages, change.Outages)) ||
				!slices.Equal(outside(before.Evidence.SES, change.SES), outside(d.Evidence.SES, change.SES)) {
				t.Fatalf("seed %d: the change %v hides something", seed, change)
			}
		}
	}
}

func step(t *testing.T, d *sm.Direction, known reference.Seconds, piece [3]int, remove bool) sm.Change {
	more := run(piece[0], piece[1], piece[2] == 1)
	value := []byte{reference.Clean, reference.SES}[piece[2]]
	want := int64(0)
	for i := piece[0]; i < piece[0]+piece[1]; i++ {
		if known[i] != reference.Unknown && known[i] != value {
			want++
		}
		if remove {
			known[i] = reference.Unknown
		} else if known[i] != reference.SES {
			known[i] = value
		}
	}
	if remove {
		return d.Replace(more.Observed[0], sm.Evidence{})
	}
	if value == reference.Clean && d.Extend(more.Observed[0]) {
		return sm.Change{}
	}
	change, conflicts := d.Add(more)
	if conflicts != want {
		t.Fatalf("%d conflicts, want %d", conflicts, want)
	}
	return change
}

// One early second can decide the state of a long stretch that never has ten alike.
func TestLateSecondChangesAFarEnd(t *testing.T) {
	seconds := reference.Seconds("#########?" + string(slices.Repeat([]byte("#...."), 2000)) + "..........")
	var d sm.Direction
	d.Add(evidence(seconds))
	d.Add(run(9, 1, true))
	if want := (sm.Spans{{Start: 0, End: 10006}}); !slices.Equal(d.Outages, want) {
		t.Errorf("got %v, want %v", d.Outages, want)
	}
	d.Replace(sm.Span{Start: 3, End: 4}, sm.Evidence{})
	if len(d.Outages) > 0 {
		t.Errorf("got %v after the run was broken again", d.Outages)
	}
}

func TestPathsEqualNaive(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 200 {
		a := reference.Rough(rng, 300)
		b := reference.Rough(rng, 300)
		c := reference.Rough(rng, 300)
		want := reference.Combine(false, a, reference.Combine(true, b, c))
		if got := sm.Series(evidence(a), sm.Protected(evidence(b), evidence(c))); !same(got, evidence(want)) {
			t.Fatalf("\n%s\n%s\n%s\ngot %v", a, b, c, got)
		}
	}
}

func TestUsualIndicationDoesNotAllocate(t *testing.T) {
	var d sm.Direction
	d.Add(run(0, 1, false))
	at := int64(1)
	allocations := testing.AllocsPerRun(100, func() {
		if !d.Extend(sm.Span{Start: at, End: at + 1}) {
			t.Fatal("not extended")
		}
		at++
	})
	if allocations > 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func ExampleDirection() {
	var d sm.Direction
	d.Add(sm.Evidence{Observed: sm.Spans{{Start: 0, End: 60}}, SES: sm.Spans{{Start: 5, End: 9}, {Start: 20, End: 32}}})
	fmt.Println(d.Outages, d.Down())
	// Output: [{20 32}] false
}

func BenchmarkDirection(b *testing.B) {
	year := func() *sm.Direction {
		d := &sm.Direction{}
		d.Add(run(0, 365*86400, false))
		for i := range 640 {
			d.Add(run(i*49000, 1+i%20, true))
		}
		return d
	}
	b.Run("next second", func(b *testing.B) {
		d := year()
		for at := int64(365 * 86400); b.Loop(); at++ {
			d.Extend(sm.Span{Start: at, End: at + 1})
		}
	})
	b.Run("late burst", func(b *testing.B) {
		d := year()
		burst := run(180*86400, 12, true)
		for b.Loop() {
			d.Add(burst)
			d.Replace(burst.Observed[0], sm.Evidence{Observed: burst.Observed})
		}
	})
	b.Run("whole year", func(b *testing.B) {
		for d := year(); b.Loop(); {
			d.Evidence.Outages()
		}
	})
}
