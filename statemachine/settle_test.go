package statemachine_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	sm "availmon/statemachine"
)

func TestBinsAreASetWhateverTheirOrder(t *testing.T) {
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 8))
		var all []sm.Bin
		want := map[[2]int64]sm.Bin{}
		for range 30 {
			bin := sm.Bin{Start: 5 * rng.Int64N(20), Length: 10 * (1 + rng.Int64N(2)), Count: 1 + rng.Int64N(4), UAS: rng.Int64N(3), Suspect: rng.IntN(4) == 0}
			all = append(all, bin)
			for i := range bin.Count {
				one := sm.Bin{Start: bin.Start + i*bin.Length, Length: bin.Length, Count: 1, UAS: bin.UAS, Suspect: bin.Suspect}
				key := [2]int64{one.Start, one.Length}
				if old, ok := want[key]; !ok || one.UAS > old.UAS || one.UAS == old.UAS && !one.Suspect {
					want[key] = one
				}
			}
		}
		var oneByOne, naive sm.Bins
		for _, i := range rng.Perm(len(all)) {
			oneByOne = oneByOne.Union(all[i : i+1])
		}
		for _, bin := range want {
			naive = naive.Union([]sm.Bin{bin})
		}
		if atOnce := sm.Bins(nil).Union(all); !slices.Equal(atOnce, naive) || !slices.Equal(oneByOne, naive) {
			t.Fatalf("seed %d:\nat once    %v\none by one %v\nwant       %v", seed, atOnce, oneByOne, naive)
		}
		cut := sm.Span{Start: rng.Int64N(100), End: 50 + rng.Int64N(100)}
		if rest := naive.Without(cut); len(rest.Overlapping(cut)) > 0 || !slices.Equal(rest.Union(naive.Overlapping(cut)), naive) {
			t.Fatalf("seed %d: without %v, %v leaves %v", seed, cut, naive, rest)
		}
	}
}

func TestTheFinestEvidenceWins(t *testing.T) {
	bin := func(start, length, uas int64) sm.Bin { return sm.Bin{Start: start, Length: length, Count: 1, UAS: uas} }
	suspect := func(b sm.Bin) sm.Bin { b.Suspect = true; return b }
	// A result has U for an unavailable second, _ for an available one, s and ? for an unknown one inside and outside
	// an outage, and a letter for the seconds of each partial, in capitals where the rest of them is unknown.
	for name, c := range map[string]struct {
		seconds string
		bins    []sm.Bin
		want    string
	}{
		"the rule is not applied again":                {"", []sm.Bin{bin(0, 4, 4), bin(4, 4, 0), bin(8, 4, 1)}, "UUUU____aaaa? a=1"},
		"a missing bin keeps the state":                {"", []sm.Bin{bin(0, 4, 4), bin(8, 4, 4)}, "UUUUssssUUUUs"},
		"of two for one span the greater wins":         {"", []sm.Bin{bin(0, 4, 1), bin(0, 4, 3), bin(0, 4, 0)}, "aaaa? a=3"},
		"a longer bin has what is left":                {"", []sm.Bin{bin(0, 12, 5), bin(4, 4, 2)}, "aaaabbbbaaaa? a=3 b=2"},
		"shorter ones erase none of its UAS":           {"", []sm.Bin{bin(0, 8, 8), bin(0, 4, 0), bin(4, 4, 0)}, "UUUUUUUUs"},
		"nor do seconds":                               {"##########..........", []sm.Bin{bin(0, 20, 13)}, "UUUUUUUUUUaaaaaaaaaa? a=3"},
		"disputed UAS may lie in a shorter bin's rest": {"", []sm.Bin{bin(0, 8, 7), bin(0, 4, 1), bin(4, 4, 0)}, "aaaaaaaa? a=7"},
		"a second clock counts no outage twice":        {"............##########..........", []sm.Bin{bin(0, 16, 10), bin(16, 16, 0)}, "____________UUUUUUUUUU__________?"},
		"not even where there is room":                 {"????????????##########..........", []sm.Bin{bin(0, 16, 10), bin(16, 16, 0)}, "____________UUUUUUUUUU__________?"},
		"but an outage beside the last bin is another": {"????????????????##########..........", []sm.Bin{bin(0, 16, 10)}, "aaaaaaaaaaaaaaaaUUUUUUUUUU__________? a=10"},
		"what is left may fill the rest":               {"", []sm.Bin{bin(0, 8, 4), bin(0, 4, 0)}, "____UUUUs"},
		"edges that do not meet leave a range":         {"", []sm.Bin{bin(0, 8, 3), bin(6, 4, 2)}, "aaaaaabbbb? a=1..3 b=2"},
		"a suspect bin keeps its UAS":                  {"", []sm.Bin{suspect(bin(0, 4, 1)), suspect(bin(4, 4, 0)), suspect(bin(8, 4, 4))}, "AAAA????UUUUs a=1"},
		"a sound longer bin speaks for its rest":       {"", []sm.Bin{suspect(bin(0, 4, 1)), bin(0, 8, 1)}, "aaaa____? a=1"},
		"and may put more there":                       {"", []sm.Bin{suspect(bin(0, 4, 1)), bin(0, 8, 3)}, "aaaaaaaa? a=3"},
		"seconds win, and are taken off the UAS":       {"##########..........", []sm.Bin{bin(0, 24, 11)}, "UUUUUUUUUU__________aaaa? a=1"},
		"a clean bin ends an outage of seconds":        {"##########??????????...#", []sm.Bin{bin(10, 10, 0)}, "UUUUUUUUUU______________?"},
		"a few SES before a full bin are its start":    {"...####", []sm.Bin{bin(7, 10, 10)}, "___UUUUUUUUUUUUUUs"},
	} {
		e := evidence([]byte(c.seconds))
		settled := sm.Settle(sm.Direction{Evidence: e, Outages: e.Outages()}, sm.Bins(nil).Union(c.bins))
		drawing, _, _ := strings.Cut(c.want, " ")
		line := make([]byte, len(drawing))
		counts := ""
		for i := range line {
			line[i] = map[[2]bool]byte{{true, true}: 'U', {true, false}: '_', {false, true}: 's', {false, false}: '?'}[[2]bool{
				settled.Evidence.Observed.Contains(int64(i)), settled.Outages.Contains(int64(i))}]
		}
		for k, p := range settled.Partials {
			for i := range line {
				if p.Seconds.Contains(int64(i)) {
					line[i] = map[byte]byte{'_': 'a', '?': 'A'}[line[i]] + byte(k)
				}
			}
			counts += fmt.Sprintf(" %c=%d", 'a'+k, p.Least)
			if p.Most != p.Least {
				counts += fmt.Sprintf("..%d", p.Most)
			}
		}
		if got := string(line) + counts; got != c.want {
			t.Errorf("%s:\n got %s\nwant %s", name, got, c.want)
		}
	}
}
