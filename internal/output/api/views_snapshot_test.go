package api

import (
	"log/slog"
	"net/url"
	"os"
	"path/filepath"
	"testing"
	"testing/synctest"
	"time"

	"availmon/internal/config"
	"availmon/internal/dev/testkit"
	"availmon/internal/node"
)

func TestSnapshotRestsInProportionToItsCost(t *testing.T) {
	file := filepath.Join(t.TempDir(), "availmon.yaml")
	testkit.Must(t, os.WriteFile(file, []byte("links: [{id: a}]\n"), 0o600))
	cfg, err := config.Load(file)
	testkit.Must(t, err)
	synctest.Test(t, func(t *testing.T) {
		n, err := node.Open(cfg, node.Read, slog.New(slog.DiscardHandler))
		testkit.Must(t, err)
		var v views
		for cost, rest := range map[time.Duration]time.Duration{0: 500 * time.Millisecond, 200 * time.Millisecond: 1600 * time.Millisecond, time.Minute: 10 * time.Second} {
			before := v.latest
			shot := v.fleet(n, true)
			if shot == before {
				t.Error("a fresh snapshot was not taken")
			}
			shot.work.Store(int64(cost))
			if time.Sleep(rest - time.Millisecond); v.fleet(n, false) != shot {
				t.Errorf("a snapshot that cost %v was not shared for %v", cost, rest)
			}
			if time.Sleep(time.Millisecond); v.fleet(n, false) == shot {
				t.Errorf("a snapshot that cost %v was kept past %v", cost, rest)
			}
		}
	})
}

func FuzzStatusQuery(f *testing.F) {
	for _, seed := range []string{"", "sort=-ar&offset=9223372036854775807&limit=all", "label=a=b&search=%ff+é", "sort=--id", "limit=-0"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		values, _ := url.ParseQuery(text)
		q, err := parseStatusQuery(values)
		if err == nil && (q.offset < 0 || q.limit < 0 || q.limit > maxPage && values.Get("limit") != "all" || sortKeys[q.order.key] == nil) {
			t.Errorf("%q was read as %+v", text, q)
		}
	})
}
