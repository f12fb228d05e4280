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
		q, err := ParseQuery(nil, nil)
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
			all[i] = place{float64(dice.IntN(4)), float64(dice.IntN(4)), int32(i)}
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
		q, err := ParseQuery(values, nil)
		if err == nil && (q.Offset < 0 || q.limit < 0 || q.limit > maxPage && values.Get("limit") != "all" || sortKeys[q.order.key] == nil) {
			t.Errorf("%q was read as %+v", text, q)
		}
	})
}
