package roster

import (
	"log/slog"
	"math/rand/v2"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"availmon/internal/config"
	"availmon/internal/dev/testkit"
	"availmon/internal/node"
)

func TestSweepRestsInProportionToItsCost(t *testing.T) {
	file := filepath.Join(t.TempDir(), "availmon.yaml")
	testkit.Must(t, os.WriteFile(file, []byte("links: [{id: a}]\n"), 0o600))
	cfg, err := config.Load(file)
	testkit.Must(t, err)
	synctest.Test(t, func(t *testing.T) {
		n, err := node.Open(cfg, node.Read, slog.New(slog.DiscardHandler))
		testkit.Must(t, err)
		defer n.Close()
		q, err := ParseQuery(n, nil)
		testkit.Must(t, err)
		r := New(n)
		sweeps := func(fresh bool) bool {
			_, err := r.Ask(q, fresh)
			testkit.Must(t, err)
			return r.swept.Equal(time.Now())
		}
		for cost, rest := range map[time.Duration]time.Duration{0: 400 * time.Millisecond, 50 * time.Millisecond: 600 * time.Millisecond, time.Minute: 900 * time.Millisecond} {
			time.Sleep(time.Millisecond)
			if !sweeps(true) {
				t.Error("a fresh sweep was not made")
			}
			r.work = cost
			time.Sleep(rest - time.Millisecond)
			if sweeps(false) {
				t.Errorf("a sweep that cost %v was not shared for %v", cost, rest)
			}
			time.Sleep(time.Millisecond)
			if !sweeps(false) {
				t.Errorf("a sweep that cost %v was kept past %v", cost, rest)
			}
		}
	})
}

func TestLeadersAreTheFirstOfASort(t *testing.T) {
	dice := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		l := leaders{ordering: ordering{reversed: dice.IntN(2) == 0}, wanted: dice.IntN(30)}
		all := make([]place, dice.IntN(200))
		for i := range all {
			all[i] = place{first: float64(dice.IntN(4)), second: float64(dice.IntN(4)), idRank: int32(i), pinned: dice.IntN(50) == 0}
			l.offer(all[i])
		}
		slices.SortFunc(all, l.compare)
		if got, want := l.sorted(), all[:min(l.wanted, len(all))]; !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	}
}

func FuzzStatusQuery(f *testing.F) {
	for _, seed := range []string{"", "sort=-ar&offset=9223372036854775807&limit=all", "label=a=b&search=%ff+é", "sort=--id", "limit=-0"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		values, _ := url.ParseQuery(text)
		var q Query
		err := q.parsePage(values)
		if err == nil && (q.Offset < 0 || q.limit < 0 || q.limit > maxPage && values.Get("limit") != "all" || sortKeys[q.order.key] == nil) {
			t.Errorf("%q was read as %+v", text, q)
		}
	})
}

func TestNaturalOrder(t *testing.T) {
	want := []string{"", "7", "10", "mw", "mw-01", "mw-1", "mw-1a", "mw-2", "mw-101", "mw-1009", "mw-99999999999999999999999", "mw-a"}
	for i, a := range want {
		for j, b := range want {
			if got := CompareNaturally(a, b); (got < 0) != (i < j) || (got == 0) != (i == j) {
				t.Errorf("%q against %q gives %d", a, b, got)
			}
		}
	}
}

func TestSearchIgnoresAccentsAndStrokes(t *testing.T) {
	for typed, name := range map[string]string{
		"lodz": "Łódź", "skarvoy": "SKARVØY", "giessen": "Gießen", "gießen": "GIESSEN", "dakovo": "Đakovo", "aero": "Ærø", "diyarbakir": "Diyarbakır", "izmir": "İzmir",
	} {
		if matches := Matcher(typed); !matches(name) || matches("other") {
			t.Errorf("%q does not find just %q", typed, name)
		}
	}
}
