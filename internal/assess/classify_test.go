package assess

import (
	"testing"

	"availmon/internal/assess/model"
)

func TestEachSecondGetsTheFirstClassThatFits(t *testing.T) {
	for name, c := range map[string]struct{ forward, reverse, excluded, want string }{
		"SES outside an outage are available": {
			forward: "..#########...",
			want:    "______________"},
		"clean seconds inside an outage are unavailable": {
			forward: "##########...#..........",
			want:    "Uuuuuuuuuuuuuu__________"},
		"a gap is unknown, and suspect after an SES or inside an outage": {
			forward: "??..??#??.##########..??#..........",
			want:    "??__??_ss_Uuuuuuuuuuuussu__________"},
		"an exclusion changes the class and not the state": {
			forward:  "..############..........",
			excluded: "xxxxxxxxxxx             ",
			want:     "xxxxxxxxxxxUuu__________"},
		"an outage cut by an exclusion counts once": {
			forward:  "##############..........",
			excluded: "    xxxxx               ",
			want:     "Uuuuxxxxxuuuuu__________"},
		"G.827 4.1.2: outages of two directions that touch are one": {
			forward: "##########....................",
			reverse: "..........##########..........",
			want:    "Uuuuuuuuuuuuuuuuuuuu__________"},
		"down in one direction outranks unknown in the other": {
			forward: "..##########..........",
			reverse: "?????.......????......",
			want:    "??Uuuuuuuuuu????______"},
	} {
		s := drawn(c.forward)
		scope := 0
		if c.reverse != "" {
			s = drawn(c.forward, c.reverse)
			scope = 2
		}
		exclude(t, s, marked(c.excluded, "x")...)
		if got := classes(s, scope, len(c.want)); got != c.want {
			t.Errorf("%s:\n     %s\n got %s\nwant %s", name, c.forward, got, c.want)
		}
	}
}

func TestTimeStillToComeIsUnknownAndNotSuspect(t *testing.T) {
	s := drawn("##########???")
	if got, want := classes(s, 0, 16), "Uuuuuuuuuusss???"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestAdjacentWindowsAddUp(t *testing.T) {
	s := drawn(
		"..###########..??..#..........??##########..........",
		"........##########..........####??######............")
	exclude(t, s, span(1, 5), span(3, 7))
	whole := s.Count(2, span(0, 52))
	if whole.Excluded != 6 || whole.Outages != 2 {
		t.Fatalf("the whole is %+v", whole)
	}
	for cut := range 53 {
		if sum := s.Count(2, span(0, cut)).Plus(s.Count(2, span(cut, 52))); sum != whole {
			t.Errorf("cut at %d: %+v, want %+v", cut, sum, whole)
		}
	}
}

func TestAPeriodKeepsItsEdgesAndClipsItsSeconds(t *testing.T) {
	s := drawn("..############..........##########")
	periods := assessed(t, s, model.KindSpan, span(10, 30)).Scopes["forward"].Periods
	if len(periods) != 2 {
		t.Fatalf("got %+v", periods)
	}
	if p := periods[0]; p.Start.Unix() != origin+2 || p.End.Unix() != origin+14 || p.Unavailable != 4 || !p.CarriedOver {
		t.Errorf("the first is %+v", p)
	}
	if p := periods[1]; p.End != nil || p.Unavailable != 6 || p.CarriedOver {
		t.Errorf("the second is %+v", p)
	}
}

func TestSESCountOnceAndOnlyInAvailableTime(t *testing.T) {
	s := drawn(
		"..###...##..##########..........#.?..##",
		"...####..#.......#..........###..#?#..#")
	exclude(t, s, span(8, 9))
	for scope, want := range []int64{7, 12, 14} {
		if got := s.Count(scope, span(0, 39)).SES; got != want || s.Count(scope, span(0, 4)).SES+s.Count(scope, span(4, 39)).SES != want {
			t.Errorf("scope %d has %d SES, want %d", scope, got, want)
		}
	}
}
